"""Every write to a plant's data."""
