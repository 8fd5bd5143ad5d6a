"""A country's own tables: cases or people by age and sex, in whatever layout and parts."""
