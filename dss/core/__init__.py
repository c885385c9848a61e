"""What every feature shares: a planner's choices, the interface of a kind of plant, and small helpers."""
