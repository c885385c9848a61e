"""What the other rolling modules build on: equipment, periods, items, stock and the schedule."""
