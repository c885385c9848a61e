"""The pages of the outlook and quotes."""
