"""The exchange between reviewers and a country: sending, replying, and seeing what changed."""
