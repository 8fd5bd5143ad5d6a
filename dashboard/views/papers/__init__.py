"""The child and adolescent papers' own tables and figures, for a whole round."""
