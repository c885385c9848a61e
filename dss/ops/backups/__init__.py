"""Backups. One is a zip that holds a SQLite database, whichever database it was taken from."""
