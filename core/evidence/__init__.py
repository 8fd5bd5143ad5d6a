"""A country's own evidence on who falls ill, and the error of a split without any. All ours."""
