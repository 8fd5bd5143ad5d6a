"""New files laid over an earlier round."""
