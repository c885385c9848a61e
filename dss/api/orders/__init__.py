"""REST routes for plants, their tables and the order book."""
