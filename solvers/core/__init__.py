"""What every kind shares: the base of its files, the search, stop rules and errors."""
