"""The lines cut into lots, the units that the packing search moves."""

from dataclasses import dataclass

import numpy as np

from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.lines import Lines, kg_ahead

LOTS_OF_EACH_SIZE = 4
MOST_LOTS_IN_LINE = 5_000
LOTS_IN_SMALLEST_HEAT = 3


@dataclass(frozen=True)
class LotTable:
    """Lots in the order of their lines. A line's lots are consecutive, largest first."""

    line: Ints
    pieces: Ints
    line_start: Ints  # by line, and one more for the end


def cut_lots(lines: Lines, prices: Floats, favoured: Ints) -> LotTable:
    """`favoured` lines are cut even if so many better ones exist that they seem hopeless."""
    wanted = _hopeful(lines, prices)
    wanted[favoured] = True
    counts = np.where(wanted, lines.quantity, 0)
    smallest_kg = lines.sizes_kg[np.minimum(lines.least_size, len(lines.sizes_kg) - 1)]
    largest_lot = np.clip(smallest_kg / LOTS_IN_SMALLEST_HEAT / np.maximum(lines.weight_kg, 1e-300), 1, 1e9)
    divisible = ~(lines.all_or_none | lines.required)
    counts[divisible] = np.minimum(counts, largest_lot.astype(np.int64) * MOST_LOTS_IN_LINE)[divisible]
    # A line that is seldom cut moves faster in few lots.
    is_seldom_cut = lines.pays_for_cuts & (lines.weight_kg * lines.quantity <= lines.sizes_kg.max(initial=0))
    of_each_size = np.where(is_seldom_cut, 1, LOTS_OF_EACH_SIZE)
    cuts = {
        line: _cut(int(counts[line]), int(largest_lot[line]), int(of_each_size[line]))
        for line in np.flatnonzero(counts > LOTS_OF_EACH_SIZE)
    }
    for line, cut in cuts.items():
        counts[line] = len(cut)
    line_start = np.concatenate([[0], np.cumsum(counts)])
    pieces = np.ones(line_start[-1], dtype=np.int64)
    for line, cut in cuts.items():
        pieces[line_start[line] : line_start[line + 1]] = cut
    return LotTable(np.repeat(np.arange(len(counts)), counts), pieces, line_start)


def _hopeful(lines: Lines, prices: Floats) -> np.ndarray:
    """An alloy's best 100 lines, and any more that it takes to fill every heat of the plant twice."""
    order = lines.ranked(prices)
    alloy = lines.alloy[order]
    ahead_kg = kg_ahead(alloy, (lines.weight_kg * lines.allotted * ~lines.all_or_none)[order])
    hopeful = lines.required.copy()
    hopeful[order] |= (ahead_kg <= 2 * lines.most_kg) | (kg_ahead(alloy, np.ones(len(order))) < 100)
    return hopeful


def _cut(quantity: int, largest_lot: int, of_each_size: int) -> list[int]:
    """A few lots of 1 piece, of 2, of 4 and so on, so that any amount can be made up in several ways."""
    lots: list[int] = []
    size = 1
    while quantity and size < largest_lot:
        count = min(of_each_size, quantity // size)
        lots += [size] * count
        quantity -= size * count
        if count < of_each_size:
            break
        size *= 2
    size = max(min(size, largest_lot), -(-quantity // MOST_LOTS_IN_LINE))
    lots += [size] * (quantity // size) + [quantity % size] * (quantity % size > 0)
    return sorted(lots, reverse=True)
