"""The papers' own tables and figures for a round, and the models side by side."""
