"""A country's inputs as flat fields, so that one mechanism edits, checks, compares and records."""
