"""A small foundry whose furnaces take turns, planned by day."""
