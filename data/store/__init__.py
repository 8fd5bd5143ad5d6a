"""The DuckDB store. Only `data.workspace` uses it."""
