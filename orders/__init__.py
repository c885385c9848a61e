"""What is true of a foundry: its plants, equipment, calendars, parts and order book."""
