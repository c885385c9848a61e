"""What the other rolling folders build on: equipment, items, periods, stock, and plans read as lots."""
