"""Quotes and the outlook."""
