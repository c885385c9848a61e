"""Quotes, the outlook and missed promises."""
