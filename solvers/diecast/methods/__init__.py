"""The methods for a `diecast` problem."""
