"""Proved bounds on a look-ahead's cost and late items."""
