"""Delivery dates: the outlook for the order book, quotes for new work, and the promises that those become."""
