"""Setting up a new plant from its order book and a few answers, and checking its data."""
