"""A choice of heats, and a plan made from it."""

from collections.abc import Sequence

import numpy as np

from solvers.cycle.arrays import Equipment, Floats, Ints
from solvers.cycle.capacity import open_heats
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.common.washes import is_idle_wash, sequence_figures
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

MOST_HEATS_IN_FURNACE = 5_000  # beyond this the search adds none, though bounds still allow for them

# Each furnace's heats in order, by alloy. A locked heat is written as its alloy plus the number of alloys.
Order = Sequence[Sequence[int]]


class Layout:
    """The open heats of an order, by alloy and then largest first. A slot is a heat's rank in its alloy."""

    def __init__(self, lines: Lines, order: Order) -> None:
        self.order = order
        alloys, equipment = lines.alloy_count, lines.equipment
        heats = [(f, place, alloy) for f, row in enumerate(order) for place, alloy in enumerate(row) if alloy < alloys]
        table = np.array(heats, dtype=np.int64).reshape(-1, 3)
        table = table[np.lexsort((-equipment.capacity_kg[table[:, 0]], table[:, 2]))]
        self.furnace, self.place, self.alloy = table.T
        self.alloy_heats = np.searchsorted(self.alloy, np.arange(alloys + 1))
        self.count = np.zeros((alloys, len(lines.sizes_kg)), dtype=np.int64)
        np.add.at(self.count, (self.alloy, lines.furnace_size[self.furnace]), 1)
        figures = [sequence_figures(equipment, furnace, row) for furnace, row in enumerate(order)]
        self.cost, self.breaches = sum(cost for cost, _ in figures), sum(breaches for _, breaches in figures)


def locked_order(equipment: Equipment) -> list[list[int]]:
    tokens = equipment.lock_alloy + len(equipment.forbidden)
    return [tokens[equipment.lock_furnace == furnace].tolist() for furnace in range(len(equipment.reactor))]


def order_of_counts(equipment: Equipment, counts: Ints) -> list[list[int]]:
    """The locked heats, then so many of each alloy in each furnace, with no thought for forbidden pairs."""
    alloys = np.arange(len(equipment.forbidden))
    return [
        locks + np.repeat(alloys, np.minimum(count, MOST_HEATS_IN_FURNACE))[:MOST_HEATS_IN_FURNACE].tolist()
        for locks, count in zip(locked_order(equipment), counts, strict=True)
    ]


def rounded_heats(equipment: Equipment, heats: Floats) -> Ints:
    """Whole counts by furnace and alloy, within the limits that these fractions keep. The largest parts round up."""
    counts, (by_furnace, by_reactor) = np.floor(heats.clip(0) + 1e-6).astype(np.int64), open_heats(equipment)
    parts = (heats - counts).ravel()
    for cell in np.argsort(-parts, kind="stable")[: round(parts.sum())].tolist():
        furnace, alloy = divmod(cell, counts.shape[1])
        reactor = equipment.reactor[furnace]
        has_turn = counts[equipment.reactor == reactor].sum() < by_reactor[reactor]
        counts[furnace, alloy] += has_turn and counts[furnace].sum() < by_furnace[furnace]
    return counts


def to_plan(problem: Problem, lines: Lines, lot_line: Ints, lot_pieces: Ints, layout: Layout, slot: Ints) -> Plan:
    contents: dict[tuple[int, int], dict[str, int]] = {}
    placed = np.flatnonzero(slot >= 0)
    line = lot_line[placed]
    heat = layout.alloy_heats[lines.alloy[line]] + slot[placed]
    pours = np.column_stack([layout.furnace[heat], layout.place[heat], lines.item[line], lot_pieces[placed]])
    for furnace, place, item, pieces in pours.tolist():
        items, name = contents.setdefault((furnace, place), {}), problem.items[item].id
        items[name] = items.get(name, 0) + pieces
    heats = []
    for furnace, row in enumerate(layout.order):
        name = problem.furnaces[furnace].id
        locks = (lock for lock in problem.locked if lock.furnace == name)
        for place in _needed_places(lines.equipment, furnace, row, {place for f, place in contents if f == furnace}):
            if row[place] >= lines.alloy_count:
                heats.append(next(locks))
            else:
                heats.append(
                    Heat(furnace=name, alloy=problem.alloys[row[place]], items=contents.get((furnace, place), {}))
                )
    return Plan(heats=heats)


def _needed_places(equipment: Equipment, furnace: int, row: Sequence[int], filled: set[int]) -> list[int]:
    """Leave out each empty heat that neither bridges a forbidden pair nor pays for itself."""
    alloys = len(equipment.forbidden)
    places = list(range(len(row)))
    index = 0
    while index < len(places):
        if places[index] not in filled and row[places[index]] < alloys:
            before = [row[place] % alloys for place in places[max(0, index - 1) : index]]
            after = [row[place] % alloys for place in places[index + 1 : index + 2]]
            if is_idle_wash(equipment, furnace, before, row[places[index]], after):
                del places[index]
                index = max(0, index - 1)
                continue
        index += 1
    return places
