"""Finds the header, the meaning of each column, the rows that hold data, and their values."""
