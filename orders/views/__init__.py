"""The pages for a plant's data, order lines and imports."""
