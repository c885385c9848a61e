"""The methods that plan the cycles ahead."""
