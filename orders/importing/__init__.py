"""Takes rows into a plant's data, all or none: `order_lines` for the order book, `tables` for every other table."""
