"""The pages for accounts, users, tokens and system status."""
