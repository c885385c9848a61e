"""The last step of every method: join split lines, and run heats of one alloy together, where that costs nothing."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import NONE, Equipment, Flags, Ints, equipment_arrays
from solvers.cycle.methods.common.washes import without_idle_washes
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Item, Problem

LAST_STEP_SECONDS = 0.1
MOST_RUNS_MOVED = 64

Method = Callable[[Problem, Search[Plan]], None]


def tidied(method: Method) -> Method:
    @wraps(method)
    def solve(problem: Problem, search: Search[Plan]) -> None:
        method(problem, search)
        if search.best is not None:
            plan = tidy(problem, search.best, last_step_stop(search))
            if plan is not search.best:
                search.offer(plan)

    return solve


def last_step_stop(search: Search[Plan]) -> Stop:
    """A short time limit. Under an iteration limit it is all the time left, so that the result repeats."""
    return Stop(max(0.0 if search.stop.iterations is None else search.stop.remaining, LAST_STEP_SECONDS))


def tidy(problem: Problem, plan: Plan, stop: Stop) -> Plan:
    """A valid plan's pieces at no more cost. A plan that cannot be tidied comes back itself."""
    equipment = equipment_arrays(problem)
    while True:
        rows = [[heat for heat in plan.heats if heat.furnace == furnace.id] for furnace in problem.furnaces]
        heats = [heat for furnace, row in enumerate(rows) for heat in _grouped(problem, equipment, furnace, row, stop)]
        heats = _joined(problem, equipment, heats, stop)
        if heats == [heat for row in rows for heat in row]:
            return plan
        plan = without_idle_washes(problem, Plan(heats=heats))


def _locked(problem: Problem, heats: list[Heat]) -> Flags:
    return np.array([lock is not None for lock in problem.locks_of(heats)], dtype=np.bool_)


def _grouped(problem: Problem, equipment: Equipment, furnace: int, row: list[Heat], stop: Stop) -> list[Heat]:
    """Swap neighbouring stretches of a furnace's heats, for as long as that saves a change of alloy."""
    alloys = np.array([problem.alloys.index(heat.alloy) for heat in row], dtype=np.int64)
    locked, order = _locked(problem, row), np.arange(len(row))
    while swap := _saving_swap(equipment, furnace, alloys[order], locked[order], stop):
        start, middle, end = swap
        order[start:end] = np.append(order[middle:end], order[start:middle])
    return [row[place] for place in order]


def _saving_swap(
    equipment: Equipment, furnace: int, alloys: Ints, locked: Flags, stop: Stop
) -> tuple[int, int, int] | None:
    """The ends of two stretches whose swap saves a change of alloy, keeps every rule and loses no economy."""
    is_change = alloys[1:] != alloys[:-1]
    if np.count_nonzero(is_change) < max(len(set(alloys.tolist())), 1):
        return None
    cuts = np.flatnonzero(np.concatenate([[True], is_change | locked[1:] | locked[:-1], [True]]))
    # The last row and column, where NONE points, stand for the ends of the order.
    forbidden = np.pad(equipment.forbidden, (0, 1))
    economic = np.pad(equipment.economic & (equipment.economy[furnace] > 0), (0, 1)).astype(np.int64)
    same = np.pad(np.eye(len(equipment.forbidden), dtype=np.int64), (0, 1))
    before, after = np.append(NONE, alloys)[cuts], np.append(alloys, NONE)[cuts]
    locks = np.append(0, np.cumsum(locked))[cuts]
    for start in range(len(cuts) - 2):
        if stop():
            break
        middle, end = np.add(np.triu_indices(min(len(cuts) - start - 1, MOST_RUNS_MOVED), 1), start + 1)
        old = [(before[cut], after[cut]) for cut in (start, middle, end)]
        new = [(before[start], after[middle]), (before[end], after[start]), (before[middle], after[end])]
        joins, economies = (sum(table[p] for p in new) - sum(table[p] for p in old) for table in (same, economic))
        leading = before[start] if start else equipment.last_alloy[furnace]
        barred = forbidden[leading, after[middle]] | forbidden[new[1]] | forbidden[new[2]]
        barred |= (locks[start] < locks[middle]) & (locks[middle] < locks[end])
        if len(saving := np.flatnonzero((joins > 0) & (economies >= 0) & ~barred)):
            return int(cuts[start]), int(cuts[middle[saving[0]]]), int(cuts[end[saving[0]]])
    return None


def _joined(problem: Problem, equipment: Equipment, heats: list[Heat], stop: Stop) -> list[Heat]:
    """Move each line that pays for splits into fewer heats, if the room that the other lines leave allows it."""
    if not (paying := [item for item in problem.items if item.split_cost]):
        return heats
    weight_kg = {item.id: item.weight_kg for item in problem.items}
    capacity_kg = dict(zip((furnace.id for furnace in problem.furnaces), equipment.capacity_kg.tolist(), strict=True))
    loads = {place: dict(heats[place].items) for place in np.flatnonzero(~_locked(problem, heats)).tolist()}
    places: dict[str, list[int]] = {}
    for place, load in loads.items():
        for name in (name for name, pieces in load.items() if pieces):
            places.setdefault(name, []).append(place)
    for item in paying:
        if len(own := places.get(item.id, [])) > 1 and not stop():
            room_kg = {
                place: capacity_kg[heats[place].furnace]
                - sum(weight_kg[name] * pieces for name, pieces in load.items() if name != item.id)
                for place, load in loads.items()
                if heats[place].alloy == item.alloy
            }
            lots = _fewest_lots(item, sum(loads[place][item.id] for place in own), room_kg)
            if 0 < len(lots) < len(own):
                for place in own:
                    del loads[place][item.id]
                for place, pieces in lots.items():
                    loads[place][item.id] = pieces
    return [heat.model_copy(update={"items": loads.get(place, heat.items)}) for place, heat in enumerate(heats)]


def _fewest_lots(item: Item, pieces: int, room_kg: dict[int, float]) -> dict[int, int]:
    """The pieces by heat, the emptiest heats first; nothing if they do not all fit."""
    lots: dict[int, int] = {}
    for place in sorted(room_kg, key=lambda place: -room_kg[place]):
        if pieces * item.weight_kg <= max(room_kg[place], 0.0):
            return lots | {place: pieces}
        lots[place] = int(max(room_kg[place], 0.0) / item.weight_kg)
        pieces -= lots[place]
    return {}
