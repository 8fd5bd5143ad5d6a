"""Method 2: the mean of a prior, given that incidence covers notifications."""
