"""The methods that plan one cycle."""
