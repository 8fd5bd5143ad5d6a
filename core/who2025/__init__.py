"""The approach that WHO has used since its 2025 report: all years together, in 20 cells."""
