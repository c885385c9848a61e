"""Building and solving a rolling plant's problem."""
