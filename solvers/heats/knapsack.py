"""The most valuable load of one heat: a knapsack with real weights, by dynamic programming.

Pieces are added in lots, best per kg first. A part load is kept only while no lighter one is worth as much, and while
filling it up with liquid pieces could beat the best load so far.
"""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step, subroutine
from solvers.backends.mip.model import Floats, Indices

MOST_KEPT, MOST_MADE = 4_000, 200_000  # part loads, at one time and in all
ROUNDING = 1e-12  # of a sum of weights or values


class Knapsack(NamedTuple):
    """The pieces to choose from, the load that was chosen, and scratch space."""

    weight_kg: Floats  # by piece
    quantity: Indices
    value: Floats
    load: Indices
    order: Indices  # kept from one call to the next, when it is nearly sorted
    per_kg: Floats
    lots: Indices  # [lot, 2]: the piece and its count
    sums: Floats  # [lot, 2]: the weight and the value of all earlier lots
    kept: Floats  # [2, place, 3]: the weight, value and number of each part load, before and after a lot
    made: Indices  # [number, 2]: a part load's last lot, and the number of the rest of it
    work: Indices  # one number


def new_knapsack(weight_kg: Floats, count: Indices) -> Knapsack:
    """The counts may later be lowered, but not raised."""
    pieces, lots = len(count), int(np.log2(count + 1.0).sum()) + len(count) + 2
    return Knapsack(
        weight_kg=np.array(weight_kg, dtype=float),
        quantity=np.array(count, dtype=np.int64),
        value=np.zeros(pieces),
        load=np.zeros(pieces, dtype=np.int64),
        order=np.arange(pieces),
        per_kg=np.zeros(pieces),
        lots=np.zeros((lots, 2), dtype=np.int64),
        sums=np.zeros((lots, 2)),
        kept=np.empty((2, MOST_KEPT, 3)),
        made=np.empty((MOST_MADE, 2), dtype=np.int64),
        work=np.zeros(1, dtype=np.int64),
    )


@step
def _sort(sack: Knapsack) -> None:
    """Shell sort, best per kg first."""
    for piece in range(len(sack.order)):
        sack.per_kg[piece] = sack.value[piece] / (sack.weight_kg[piece] + 1e-200)
    stride = len(sack.order)
    while stride > 1:
        stride = 1 + stride // 5
        for place in range(stride, len(sack.order)):
            piece = sack.order[place]
            while place >= stride and sack.per_kg[sack.order[place - stride]] < sack.per_kg[piece]:
                sack.order[place] = sack.order[place - stride]
                place -= stride
            sack.order[place] = piece


@step
def _cut_lots(sack: Knapsack, capacity_kg: float) -> int:
    """Lots of 1, 2, 4 and more pieces, from which any count can be made up. Returns how many there are."""
    lots = 0
    for piece in sack.order:
        sack.load[piece], size, weight_kg = 0, 1, sack.weight_kg[piece]
        left = sack.quantity[piece] if sack.value[piece] > 0 else 0
        if left * weight_kg > capacity_kg:
            left = int(capacity_kg / weight_kg)
        while left > 0:
            size = size if size < left else left
            sack.lots[lots, 0], sack.lots[lots, 1] = piece, size
            sack.sums[lots + 1, 0] = sack.sums[lots, 0] + size * weight_kg
            sack.sums[lots + 1, 1] = sack.sums[lots, 1] + size * sack.value[piece]
            lots, left, size = lots + 1, left - size, size * 2
    return lots


@subroutine
def best_load(sack: Knapsack, capacity_kg: float, least: float, slack: float, haste: float) -> tuple[float, float]:
    """Leave in `sack.load` a load worth more than `least`, if one is found. Returns its value, and a limit on any.

    Neither is below `least`. The search passes over gains of less than the share `slack` of the value, or `haste` of
    what it has gained on `least`, and over larger ones if memory is short. The limit allows for all of them.
    """
    _sort(sack)
    capacity_kg *= 1 + ROUNDING
    lots, sums, kept = _cut_lots(sack, capacity_kg), sack.sums, sack.kept
    best, limit, best_number, best_from, best_to = least, least, 0, 0, 0
    kept[0, 0, 0], kept[0, 0, 1], kept[0, 0, 2] = 0.0, 0.0, 0.0
    count, made = 1, 1
    for lot in range(lots):
        old, new = lot % 2, 1 - lot % 2
        piece, size = sack.lots[lot, 0], sack.lots[lot, 1]
        lot_kg, lot_value = size * sack.weight_kg[piece], size * sack.value[piece]
        without, with_lot, new_count, highest, end = 0, 0, 0, -1.0, lots
        while with_lot < count:
            # The part loads without this lot and those with it are merged, lightest first.
            kg, value, number = kept[old, with_lot, 0] + lot_kg, kept[old, with_lot, 1] + lot_value, 0.0
            is_new = without == count or kg < kept[old, without, 0]
            if is_new:
                number, with_lot = kept[old, with_lot, 2], with_lot + 1
            else:
                kg, value, number = kept[old, without, 0], kept[old, without, 1], kept[old, without, 2]
                without += 1
            if kg > capacity_kg:
                break
            if value <= highest:
                continue
            highest, reach_kg = value, capacity_kg - kg + sums[lot + 1, 0]
            while sums[end, 0] > reach_kg:
                end -= 1
            filled = value + sums[end, 1] - sums[lot + 1, 1]
            hope = filled + ((reach_kg - sums[end, 0]) * sack.per_kg[sack.lots[end, 0]] if end < lots else 0.0)
            is_hopeful = hope > best + slack * best + haste * (best - least)
            if not (is_hopeful or filled > best) or new_count == MOST_KEPT or made == MOST_MADE:
                limit = hope if hope > limit else limit
                continue
            if is_new:
                sack.made[made, 0], sack.made[made, 1] = lot, int(number)
                number, made = float(made), made + 1
            if filled > best:
                best, best_number, best_from, best_to = filled, int(number), lot + 1, end
            kept[new, new_count, 0], kept[new, new_count, 1], kept[new, new_count, 2] = kg, value, number
            new_count += 1
        sack.work[0] += 4 * count + (lots - end) // 2 + 8
        count = new_count
        if count > MOST_KEPT // 2:
            slack = 2 * slack + 1e-6
        if count == 0:
            break
    for lot in range(best_from, best_to):
        sack.load[sack.lots[lot, 0]] += sack.lots[lot, 1]
    while best_number:
        lot, best_number = sack.made[best_number, 0], sack.made[best_number, 1]
        sack.load[sack.lots[lot, 0]] += sack.lots[lot, 1]
    return best, (best if best > limit else limit) + ROUNDING * sums[lots, 1]


@kernel
def _fill_each(sack: Knapsack, value: Floats, capacity_kg: Floats, slack: float, limit: Floats, loads: Floats) -> None:
    for case in range(len(capacity_kg)):
        for piece in range(len(sack.value)):
            sack.value[piece] = value[case, piece]
        limit[case] = best_load(sack, capacity_kg[case], 0.0, slack, 0.0)[1]
        for piece in range(len(sack.value)):
            loads[case, piece] = sack.load[piece]


def best_loads(sack: Knapsack, value: Floats, capacity_kg: Floats, slack: float) -> tuple[Floats, Floats]:
    """By capacity: a proved limit on the value of a load, and a load within about the share `slack` of it.

    `value` is by piece, or by capacity and piece.
    """
    limit, loads = np.zeros(len(capacity_kg)), np.zeros((len(capacity_kg), len(sack.value)))
    _fill_each(sack, loads + value, np.array(capacity_kg, dtype=float), slack, limit, loads)
    return limit, loads
