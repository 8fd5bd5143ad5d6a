"""Why an estimate is what it is: where it started, what moved most, and what moved it."""
