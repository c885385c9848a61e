"""Running an install: its data folder, accounts, backups and translations."""
