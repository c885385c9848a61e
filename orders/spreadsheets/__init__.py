"""Spreadsheets in and out. Nothing here needs a database.

`reading.read_table` reads any table from a specification of its columns, and `writing` writes workbooks and CSV.
A file passes through `files` (bytes to cells) and then `recognition` (cells to rows of values). Both stand on `core`.
`book` adds what holds for an order book alone: its groups, units, statuses and arithmetic.
"""
