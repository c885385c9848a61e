"""REST routes for the outlook and quotes."""
