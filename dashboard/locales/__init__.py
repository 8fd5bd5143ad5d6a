"""The gettext catalogues. `python -m dashboard.locales` brings them in line with the source."""
