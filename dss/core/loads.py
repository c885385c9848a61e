"""How much of a capacity is used, and when that counts as all of it."""

FULL_SHARE = 0.98


def share_of(used: float, capacity: float) -> float:
    return used / capacity if capacity else float(used > 0)
