"""Cells, columns and faults, and how numbers, dates and words are written."""
