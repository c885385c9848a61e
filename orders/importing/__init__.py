"""Takes rows into a plant's data, all or none: `order_lines` for the order book, `table_rows` for any other table."""
