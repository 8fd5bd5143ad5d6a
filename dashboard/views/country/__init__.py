"""The country page and its views."""
