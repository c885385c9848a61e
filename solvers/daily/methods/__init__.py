"""The methods for a `daily` problem."""
