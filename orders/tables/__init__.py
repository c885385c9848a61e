"""Descriptions of the order book and of the tables of plant data. Pages, spreadsheets and REST are made from them."""
