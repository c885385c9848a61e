"""How a furnace gets from one alloy to another when the direct change is forbidden."""

import numpy as np

from solvers.cycle.arrays import Equipment, Flags, Ints

NO_ROUTE = 0


def route_lengths(equipment: Equipment) -> Ints:
    """[furnace, from, to]: the fewest heats that end with `to`, itself included. `from` may be NONE, the last row."""
    furnaces, alloys = equipment.melts.shape
    allowed = np.vstack([~equipment.forbidden, np.ones((1, alloys), dtype=np.bool_)])
    lengths = [_lengths(allowed & melts) for melts in equipment.melts]
    return np.array(lengths, dtype=np.int64).reshape(furnaces, alloys + 1, alloys)


def washes_between(lengths: Ints, before: int, alloy: int) -> list[int]:
    """The alloys of the heats in between, on a shortest route of the furnace whose `lengths` these are."""
    washes = []
    while (length := lengths[before, alloy]) > 1:
        before = int(np.argmax((lengths[before] == 1) & (lengths[:-1, alloy] == length - 1)))
        washes.append(before)
    return washes


def _lengths(direct: Flags) -> Ints:
    lengths = direct.astype(np.int64)
    steps, reached, length = direct[:-1].astype(np.float32), direct, 1
    while (reached := (reached @ steps > 0) & (lengths == NO_ROUTE)).any():
        length += 1
        lengths[reached] = length
    return lengths
