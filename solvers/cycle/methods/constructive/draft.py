"""A plan under construction, as arrays that kernels can change in place."""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step
from solvers.cycle.arrays import Equipment, Floats, Ints, ItemArrays

# Places in `Draft.counts`.
HEATS, POURS, MOVES = range(3)
# Columns of `Draft.pours`.
HEAT, ITEM, PIECES = range(3)


class ProblemArrays(NamedTuple):
    """The problem as kernels see it."""

    equipment: Equipment
    items: ItemArrays
    routes: Ints
    largest_kg: Floats  # by alloy: the largest furnace that may melt it
    pays_for_cuts: bool  # whether any item does


class Ranking(NamedTuple):
    """The order in which heats are filled, and what counts as a good heat."""

    order: Ints  # the items, grouped by alloy, best first
    starts: Ints  # where each alloy begins in `order`, and where the last one ends
    worth: Floats  # by item; a piece worth nothing is left out, unless finishing its line pays
    bias: Floats  # [furnace, alloy]: a factor on a heat's gain when the next heat is chosen
    keeps_whole: bool  # a line that pays for cuts, and that a furnace could hold, waits for a heat with room for it


class Draft(NamedTuple):
    """A partial plan. A move adds one chosen heat, the washes before it, and the heats that finish its lines."""

    counts: Ints
    value: Floats  # one number: the objective, less that of the opening
    left: Ints  # by item: pieces that may yet be poured
    room_min: Floats  # by limit
    last_alloy: Ints  # by furnace
    furnace_heats: Ints
    reactor_heats: Ints
    heat_furnace: Ints
    heat_alloy: Ints
    heat_room_kg: Floats  # negative for a locked heat
    pours: Ints
    moves: Ints  # each is furnace x alloys + alloy
    trial_min: Floats  # scratch, by limit
    heat_worth: Floats  # scratch, [furnace, alloy]: the worth of a heat's pieces when it was last tried


def blank_like(draft: Draft) -> Draft:
    return Draft._make(map(np.empty_like, draft))


@step
def copy_start(target: np.ndarray, source: np.ndarray, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@kernel
def restore(draft: Draft, source: Draft) -> None:
    copy_start(draft.counts, source.counts, len(source.counts))
    draft.value[0] = source.value[0]
    copy_start(draft.left, source.left, len(source.left))
    copy_start(draft.room_min, source.room_min, len(source.room_min))
    copy_start(draft.last_alloy, source.last_alloy, len(source.last_alloy))
    copy_start(draft.furnace_heats, source.furnace_heats, len(source.furnace_heats))
    copy_start(draft.reactor_heats, source.reactor_heats, len(source.reactor_heats))
    copy_start(draft.heat_furnace, source.heat_furnace, source.counts[HEATS])
    copy_start(draft.heat_alloy, source.heat_alloy, source.counts[HEATS])
    copy_start(draft.heat_room_kg, source.heat_room_kg, source.counts[HEATS])
    copy_start(draft.moves, source.moves, source.counts[MOVES])
    for pour in range(source.counts[POURS]):
        copy_start(draft.pours[pour], source.pours[pour], 3)


@step
def spare_heats(equipment: Equipment, draft: Draft, furnace: int) -> int:
    reactor = equipment.reactor[furnace]
    return min(
        equipment.max_heats[furnace] - draft.furnace_heats[furnace],
        equipment.reactor_heats[reactor] - draft.reactor_heats[reactor],
        len(draft.heat_alloy) - draft.counts[HEATS],
    )


@step
def next_heat_cost(equipment: Equipment, draft: Draft, furnace: int, alloy: int) -> float:
    economic = draft.furnace_heats[furnace] > 0 and equipment.economic[draft.last_alloy[furnace], alloy]
    return equipment.heat_cost[furnace] - (equipment.economy[furnace] if economic else 0.0)


@step
def open_heat(equipment: Equipment, draft: Draft, furnace: int, alloy: int) -> int:
    heat = draft.counts[HEATS]
    draft.value[0] -= next_heat_cost(equipment, draft, furnace, alloy)
    draft.heat_furnace[heat], draft.heat_alloy[heat] = furnace, alloy
    draft.heat_room_kg[heat] = equipment.capacity_kg[furnace]
    draft.last_alloy[furnace] = alloy
    draft.furnace_heats[furnace] += 1
    draft.reactor_heats[equipment.reactor[furnace]] += 1
    draft.counts[HEATS] += 1
    return heat


@step
def cutting_cost(items: ItemArrays, draft: Draft, item: int, pieces: int) -> float:
    """What pouring these pieces in one more heat adds to the item's costs of cutting. Finishing it may save some."""
    start = items.start_cost[item] if draft.left[item] == items.quantity[item] else 0.0
    return start + items.split_cost[item] - (items.partial_cost[item] if pieces == draft.left[item] else 0.0)


@step
def pour(items: ItemArrays, draft: Draft, heat: int, item: int, pieces: int) -> None:
    """Put pieces in a heat. The caller takes their minutes off `room_min`."""
    entry = draft.pours[draft.counts[POURS]]
    entry[HEAT], entry[ITEM], entry[PIECES] = heat, item, pieces
    draft.counts[POURS] += 1
    draft.value[0] += pieces * items.value[item] - cutting_cost(items, draft, item, pieces)
    draft.left[item] -= pieces
    draft.heat_room_kg[heat] = max(0.0, draft.heat_room_kg[heat] - pieces * items.weight_kg[item])
