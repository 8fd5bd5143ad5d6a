"""Newer inputs for a stored round: its tables, a plan of what moves, and one transaction."""
