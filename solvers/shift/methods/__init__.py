"""The methods for a `shift` problem."""
