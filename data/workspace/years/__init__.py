"""From one year to the next: the current round, starting a year, and looking back."""
