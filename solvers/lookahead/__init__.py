"""A jobbing foundry's whole order book, planned over the cycles ahead at the least lateness, melting cost and stock."""
