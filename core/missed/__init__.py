"""Who is missed: estimated cases that were not notified, by age and sex."""
