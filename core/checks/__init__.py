"""Why a result deserves a second look, in plain words. The thresholds are this project's own."""
