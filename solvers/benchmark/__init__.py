"""Solve folders of problems, and measure the plans against the best known."""
