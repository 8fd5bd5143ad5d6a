"""From one year to the next: the rounds of a store, and starting a year."""
