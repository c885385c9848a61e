"""Spreadsheets in and out. Nothing here needs a database.

`reading.read_table` reads any table from a specification of its columns, and `writing` writes workbooks and CSV.
A file passes through `files` (bytes to cells), `layout` (the header), `records` (which rows hold data) and `values`.
"""
