"""Make a new plan look like the one before it, wherever that costs nothing."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from solvers.core.stop import Stop
from solvers.cycle.arrays import Equipment, equipment_arrays
from solvers.cycle.methods.auto.repacking import Charge, Repacking
from solvers.cycle.methods.auto.warm import rows_with_locks
from solvers.cycle.methods.common.washes import sequence_figures
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


@dataclass(eq=False)
class _PlacedHeat:
    alloy: int
    locked: bool
    load: Charge
    furnace: int


Rows = dict[int, list[_PlacedHeat]]


def stabilised(problem: Problem, plan: Plan, earlier: Plan, stop: Stop) -> Plan:
    """The same pieces at no more cost, with heats and then pieces back in their earlier places as far as possible."""
    equipment = equipment_arrays(problem)
    rows, old_rows = _rows(problem, plan), _rows(problem, earlier)
    for furnaces in (list(rows), *([furnace] for furnace in rows)):
        rows |= _in_old_order(equipment, rows, {furnace: old_rows[furnace] for furnace in furnaces}, stop)
    weight_kg = {item.id: item.weight_kg for item in problem.items}
    split_cost = {item.id: item.split_cost for item in problem.items if item.split_cost}
    for alloy in range(len(problem.alloys)):
        places = list(_places(rows, old_rows, alloy))
        capacities_kg = [float(equipment.capacity_kg[furnace]) for furnace, _, _ in places]
        repacking = Repacking([restored for _, _, restored in places], capacities_kg, weight_kg, split_cost)
        loads = repacking.restore([placed.load for _, placed, _ in places], stop)
        for (_, placed, _), load in zip(places, loads, strict=True):
            placed.load = load
    return Plan(
        heats=[
            Heat(furnace=problem.furnaces[furnace].id, alloy=problem.alloys[placed.alloy], items=dict(placed.load))
            for furnace, row in rows.items()
            for placed in row
        ]
    )


def _rows(problem: Problem, plan: Plan) -> Rows:
    alloys = {alloy: index for index, alloy in enumerate(problem.alloys)}
    return {
        furnace: [_PlacedHeat(alloys[heat.alloy], locked, Counter(heat.items), furnace) for heat, locked in row]
        for furnace, row in enumerate(rows_with_locks(problem, plan))
    }


def _in_old_order(equipment: Equipment, rows: Rows, old_rows: Rows, stop: Stop) -> Rows:
    """Some furnaces' heats on the pattern of their old ones, or nothing if that costs more or breaks a rule."""
    spare = [placed for furnace in old_rows for placed in rows[furnace]]
    new_rows: Rows = {furnace: [] for furnace in old_rows}
    for furnace, old_row in old_rows.items():
        for old in old_row:
            alike = [placed for placed in spare if _can_stand_for(equipment, placed, old)]
            if stop():
                return {}
            if alike:
                new_rows[furnace].append(min(alike, key=lambda placed: placed.furnace != furnace))
                spare.remove(new_rows[furnace][-1])
    for placed in spare:
        row = new_rows[placed.furnace]
        options = ([*row[:place], placed, *row[place:]] for place in range(len(row), -1, -1))
        new_rows[placed.furnace] = min(options, key=lambda option: _figures(equipment, {placed.furnace: option}))
        if stop():
            return {}
    before, after = _figures(equipment, rows), _figures(equipment, rows | new_rows)
    if after > (0, before[1] + 1e-9) or not _within_counts(equipment, rows | new_rows):
        return {}
    for furnace, row in new_rows.items():
        for placed in row:
            placed.furnace = furnace
    return new_rows


def _can_stand_for(equipment: Equipment, placed: _PlacedHeat, old: _PlacedHeat) -> bool:
    if placed.locked or old.locked:
        return placed.locked == old.locked and placed.furnace == old.furnace
    return placed.alloy == old.alloy and equipment.capacity_kg[placed.furnace] == equipment.capacity_kg[old.furnace]


def _figures(equipment: Equipment, rows: Rows) -> tuple[int, float]:
    """Forbidden pairs, then cost."""
    figures = [sequence_figures(equipment, furnace, [placed.alloy for placed in row]) for furnace, row in rows.items()]
    return sum(breaches for _, breaches in figures), sum(cost for cost, _ in figures)


def _within_counts(equipment: Equipment, rows: Rows) -> bool:
    by_reactor = Counter(equipment.reactor[furnace] for furnace, row in rows.items() for _ in row)
    return all(len(row) <= equipment.max_heats[furnace] for furnace, row in rows.items()) and all(
        count <= equipment.reactor_heats[reactor] for reactor, count in by_reactor.items()
    )


def _places(rows: Rows, old_rows: Rows, alloy: int) -> Iterator[tuple[int, _PlacedHeat, Charge]]:
    """An alloy's open heats, each with the load that its furnace's heat of the same rank had."""
    for furnace, row in rows.items():
        earlier = (old.load for old in old_rows[furnace] if old.alloy == alloy and not old.locked)
        yield from (
            (furnace, placed, next(earlier, Counter())) for placed in row if placed.alloy == alloy and not placed.locked
        )
