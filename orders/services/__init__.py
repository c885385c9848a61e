"""Writes to a plant's data. Order lines are written through `orders.importing`, which stands on these."""
