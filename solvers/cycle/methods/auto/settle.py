"""Make a new plan look like the one before it, wherever that costs nothing."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from solvers.core.stop import Stop
from solvers.cycle.arrays import Shop, shop_arrays
from solvers.cycle.methods.auto.homing import Homing, Load
from solvers.cycle.methods.auto.layout import sequence_figures
from solvers.cycle.methods.auto.warm import rows_with_locks
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


@dataclass(eq=False)
class _Melt:
    alloy: int
    locked: bool
    load: Load
    furnace: int


Rows = dict[int, list[_Melt]]


def settled(problem: Problem, plan: Plan, earlier: Plan, stop: Stop) -> Plan:
    """The same pieces at no more cost, with heats and then pieces back in their earlier places as far as possible."""
    shop = shop_arrays(problem)
    rows, old_rows = _rows(problem, plan), _rows(problem, earlier)
    for furnaces in (list(rows), *([furnace] for furnace in rows)):
        rows |= _in_old_order(shop, rows, {furnace: old_rows[furnace] for furnace in furnaces}, stop)
    weight_kg = {item.id: item.weight_kg for item in problem.items}
    split_cost = {item.id: item.split_cost for item in problem.items if item.split_cost}
    for alloy in range(len(problem.alloys)):
        places = list(_places(rows, old_rows, alloy))
        capacities_kg = [float(shop.capacity_kg[furnace]) for furnace, _, _ in places]
        homing = Homing([home for _, _, home in places], capacities_kg, weight_kg, split_cost)
        loads = homing.send_home([melt.load for _, melt, _ in places], stop)
        for (_, melt, _), load in zip(places, loads, strict=True):
            melt.load = load
    return Plan(
        heats=[
            Heat(furnace=problem.furnaces[furnace].id, alloy=problem.alloys[melt.alloy], items=dict(melt.load))
            for furnace, row in rows.items()
            for melt in row
        ]
    )


def _rows(problem: Problem, plan: Plan) -> Rows:
    alloys = {alloy: index for index, alloy in enumerate(problem.alloys)}
    return {
        furnace: [_Melt(alloys[heat.alloy], locked, Counter(heat.items), furnace) for heat, locked in row]
        for furnace, row in enumerate(rows_with_locks(problem, plan))
    }


def _in_old_order(shop: Shop, rows: Rows, old_rows: Rows, stop: Stop) -> Rows:
    """Some furnaces' heats on the pattern of their old ones, or nothing if that costs more or breaks a rule."""
    spare = [melt for furnace in old_rows for melt in rows[furnace]]
    new_rows: Rows = {furnace: [] for furnace in old_rows}
    for furnace, old_row in old_rows.items():
        for old in old_row:
            alike = [melt for melt in spare if _can_stand_for(shop, melt, old)]
            if stop():
                return {}
            if alike:
                new_rows[furnace].append(min(alike, key=lambda melt: melt.furnace != furnace))
                spare.remove(new_rows[furnace][-1])
    for melt in spare:
        row = new_rows[melt.furnace]
        options = ([*row[:place], melt, *row[place:]] for place in range(len(row), -1, -1))
        new_rows[melt.furnace] = min(options, key=lambda option: _figures(shop, {melt.furnace: option}))
        if stop():
            return {}
    before, after = _figures(shop, rows), _figures(shop, rows | new_rows)
    if after > (0, before[1] + 1e-9) or not _within_counts(shop, rows | new_rows):
        return {}
    for furnace, row in new_rows.items():
        for melt in row:
            melt.furnace = furnace
    return new_rows


def _can_stand_for(shop: Shop, melt: _Melt, old: _Melt) -> bool:
    if melt.locked or old.locked:
        return melt.locked == old.locked and melt.furnace == old.furnace
    return melt.alloy == old.alloy and shop.capacity_kg[melt.furnace] == shop.capacity_kg[old.furnace]


def _figures(shop: Shop, rows: Rows) -> tuple[int, float]:
    """Forbidden pairs, then cost."""
    figures = [sequence_figures(shop, furnace, [melt.alloy for melt in row]) for furnace, row in rows.items()]
    return sum(breaches for _, breaches in figures), sum(cost for cost, _ in figures)


def _within_counts(shop: Shop, rows: Rows) -> bool:
    by_reactor = Counter(shop.reactor[furnace] for furnace, row in rows.items() for _ in row)
    return all(len(row) <= shop.max_heats[furnace] for furnace, row in rows.items()) and all(
        count <= shop.reactor_heats[reactor] for reactor, count in by_reactor.items()
    )


def _places(rows: Rows, old_rows: Rows, alloy: int) -> Iterator[tuple[int, _Melt, Load]]:
    """An alloy's open heats, each with the load that its furnace's heat of the same rank had."""
    for furnace, row in rows.items():
        homes = (old.load for old in old_rows[furnace] if old.alloy == alloy and not old.locked)
        yield from ((furnace, melt, next(homes, Counter())) for melt in row if melt.alloy == alloy and not melt.locked)
