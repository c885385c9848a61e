"""Fill one heat: go down its alloy's items in order, and take whatever fits."""

import numpy as np

from solvers.backends.compiled import kernel, step
from solvers.cycle.arrays import NONE, Equipment, Floats, ItemArrays
from solvers.cycle.methods.constructive.draft import (
    HEATS,
    POURS,
    Draft,
    ProblemArrays,
    Ranking,
    copy_start,
    cutting_cost,
    open_heat,
    pour,
)

# Numba would compile a kernel once more for each plain constant that it is called with.
ZERO: int = np.int64(0)  # type: ignore[assignment]
TRIAL: int = np.int64(NONE)  # type: ignore[assignment]


@kernel
def fill(
    arrays: ProblemArrays, ranking: Ranking, draft: Draft, furnace: int, alloy: int, heat: int, spare: int
) -> float:
    """The worth of the pieces that go into `heat`. For TRIAL, a new heat is only tried, and nothing changes.

    A line too large for the furnace, which may not be cut or does not pay in part, may run on into as many as `spare`
    more heats, which are opened here.
    """
    items, trial = arrays.items, heat == TRIAL
    room_kg = arrays.equipment.capacity_kg[furnace] if trial else draft.heat_room_kg[heat]
    room_min = draft.trial_min if trial else draft.room_min
    copy_start(room_min, draft.room_min, len(room_min))
    worth = 0.0
    for item in ranking.order[ranking.starts[alloy] : ranking.starts[alloy + 1]]:
        left = draft.left[item]
        if (left == 0) | (items.weight_kg[item] > room_kg) or _at_most(items, ranking, item, left) <= 0:
            continue
        if _is_full(draft):
            continue
        pieces = reserved = _within_minutes(items, room_min, item, _fitting(items.weight_kg[item], room_kg, left))
        cost = 0.0
        if arrays.pays_for_cuts and pieces > 0:
            if ranking.keeps_whole and pieces < left and _should_wait(arrays, item, left):
                continue
            cost = cutting_cost(items, draft, item, pieces)
        if pieces > 0 and (pieces * ranking.worth[item] <= cost or (items.all_or_none[item] and pieces < left)):
            heats = _heats_to_run_on(arrays, room_min, furnace, item, left, pieces)
            cost = cutting_cost(items, draft, item, left) + heats * items.split_cost[item]
            if (
                not 0 < heats <= spare
                or left * ranking.worth[item] <= cost + heats * arrays.equipment.heat_cost[furnace]
            ):
                continue
            reserved, spare, cost = left, 0, cost * pieces / left
        if pieces > 0:
            for entry in range(items.minutes.starts[item], items.minutes.starts[item + 1]):
                room_min[items.minutes.column[entry]] -= reserved * items.minutes.amount[entry]
            room_kg = max(0.0, room_kg - pieces * items.weight_kg[item])
            worth += pieces * ranking.worth[item] - cost
            if not trial:
                pour(items, draft, heat, item, pieces)
                if reserved > pieces:
                    _run_on(arrays.equipment, items, draft, furnace, item)
    return worth


@kernel
def top_up(arrays: ProblemArrays, ranking: Ranking, draft: Draft, first_heat: int) -> None:
    """Use the room left in the heats from `first_heat` on."""
    for heat in range(first_heat, draft.counts[HEATS]):
        fill(arrays, ranking, draft, draft.heat_furnace[heat], draft.heat_alloy[heat], heat, ZERO)


@step
def worth_left(items: ItemArrays, ranking: Ranking, draft: Draft, alloy: int) -> float:
    """Drop the alloy's items for which the minutes have run out, and add up the worth of the others."""
    worth = 0.0
    for item in ranking.order[ranking.starts[alloy] : ranking.starts[alloy + 1]]:
        if (draft.left[item] > 0) & (_at_most(items, ranking, item, draft.left[item]) > 0):
            if _within_minutes(items, draft.room_min, item, 1):
                worth += _at_most(items, ranking, item, draft.left[item])
            else:
                draft.left[item] = 0
    return worth


@step
def _at_most(items: ItemArrays, ranking: Ranking, item: int, left: int) -> float:
    """The most that the rest of an item could be worth: finishing it may save its `partial_cost`."""
    return left * ranking.worth[item] + items.partial_cost[item]


@step
def _is_full(draft: Draft) -> bool:
    """Whether the list of pours could not take a line that runs on through every heat."""
    return draft.counts[POURS] + len(draft.heat_alloy) >= len(draft.pours)


@step
def _fitting(each: float, room: float, wanted: int) -> int:
    return wanted if each == 0 or wanted * each <= room else int(max(0.0, room) / each)


@step
def _within_minutes(items: ItemArrays, room_min: Floats, item: int, pieces: int) -> int:
    for entry in range(items.minutes.starts[item], items.minutes.starts[item + 1]):
        limit, each = items.minutes.column[entry], items.minutes.amount[entry]
        if pieces * each > room_min[limit]:
            if each > room_min[limit]:
                return 0
            pieces = int(room_min[limit] / each)
    return pieces


@step
def _should_wait(arrays: ProblemArrays, item: int, left: int) -> bool:
    items = arrays.items
    pays_for_cuts = items.split_cost[item] + items.partial_cost[item] > 0
    return pays_for_cuts and left * items.weight_kg[item] <= arrays.largest_kg[items.alloy[item]]


@step
def _heats_to_run_on(arrays: ProblemArrays, room_min: Floats, furnace: int, item: int, left: int, pieces: int) -> int:
    """How many more heats would finish a line too large for the furnace, or 0 if it cannot run on."""
    equipment, items = arrays.equipment, arrays.items
    per_heat = _fitting(items.weight_kg[item], equipment.capacity_kg[furnace], left)
    if per_heat == left or equipment.forbidden[items.alloy[item], items.alloy[item]]:
        return 0
    return (left - pieces + per_heat - 1) // per_heat if _within_minutes(items, room_min, item, left) == left else 0


@step
def _run_on(equipment: Equipment, items: ItemArrays, draft: Draft, furnace: int, item: int) -> None:
    while draft.left[item] > 0:
        pieces = _fitting(items.weight_kg[item], equipment.capacity_kg[furnace], draft.left[item])
        pour(items, draft, open_heat(equipment, draft, furnace, items.alloy[item]), item, pieces)
