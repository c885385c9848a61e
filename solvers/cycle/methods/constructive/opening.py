"""The heats that pins and locks call for. The heat-by-heat methods start from these, and only ever add to them."""

from dataclasses import dataclass, field

import numpy as np

from solvers.core.search import Search
from solvers.cycle.arrays import Equipment, Ints, ItemArrays, locked_pieces
from solvers.cycle.check import check
from solvers.cycle.methods.common.infeasibility import plain_conflicts, report_infeasible
from solvers.cycle.methods.common.washes import without_idle_washes
from solvers.cycle.methods.constructive.routes import NO_ROUTE, washes_between
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

# Small openings are finished even when the time is up, so that a plan comes back.
HEATS_BEFORE_CLOCK = 100


@dataclass
class _Charge:
    alloy: int
    room_kg: float
    pieces: dict[str, int] = field(default_factory=dict)


def opening_plan(
    problem: Problem, search: Search[Plan], equipment: Equipment, items: ItemArrays, routes: Ints
) -> Plan | None:
    """A valid plan that pours only what it must. Without one, `search` is told of any proof that there is none."""
    ways = (True, False) if items.split_cost[items.required].any() else (False,)
    plans = [_Opening(problem, search, equipment, items, routes).build(keeps_whole) for keeps_whole in ways]
    valid = [(verdict.objective, plan) for plan in plans if plan and (verdict := check(problem, plan)).valid]
    if valid:
        return max(valid, key=lambda each: each[0])[1]
    if conflicts := plain_conflicts(problem):
        search.prove_infeasible(*conflicts)
        return None
    return _solve_for_opening(problem, search)


def _solve_for_opening(problem: Problem, search: Search[Plan]) -> Plan | None:
    """Leaving out optional pieces never breaks a rule, so the rest has a plan exactly when the whole problem has."""
    from solvers.cycle.methods.models.exact import solve_exactly  # Seldom needed, and slow to import.

    in_locks = locked_pieces(problem)
    firm = [item for item in problem.items if item.pin == "in" or item.id in in_locks]
    core = problem.model_copy(update={"items": firm})
    inner: Search[Plan] = Search(core, check, search.stop, search.seed, search.threads)
    if solve_exactly(core, inner, search.stop.without_iterations(), enough=lambda: bool(inner.best)) == "infeasible":
        report_infeasible(problem, search)
    return inner.best and without_idle_washes(problem, inner.best)


class _Opening:
    """Locked heats first, then the required pieces, heaviest first, each into the first heat with room."""

    def __init__(
        self, problem: Problem, search: Search[Plan], equipment: Equipment, items: ItemArrays, routes: Ints
    ) -> None:
        self.problem, self.stop, self.equipment, self.items, self.routes = (
            problem,
            search.stop,
            equipment,
            items,
            routes,
        )
        self.rows: list[list[_Charge]] = [[] for _ in problem.furnaces]
        self.open_loads: list[list[_Charge]] = [[] for _ in problem.alloys]
        self.left = np.where(items.required, items.quantity, 0)

    def build(self, keeps_whole: bool) -> Plan | None:
        """With `keeps_whole`, a line that pays for splits counts as one piece, and opens a heat before it is cut."""
        for heat, furnace, alloy in zip(
            self.problem.locked, self.equipment.lock_furnace, self.equipment.lock_alloy, strict=True
        ):
            self._insert(furnace, len(self.rows[furnace]), _Charge(alloy, 0.0, heat.items))
        as_one = keeps_whole & (self.items.split_cost > 0)
        size_kg = self.items.weight_kg * np.where(as_one, self.left, 1)
        for item in sorted(np.flatnonzero(self.left).tolist(), key=lambda item: -size_kg[item]):
            if self.items.split_cost[item]:
                self._pour_in_few_heats(item, may_open=keeps_whole)
            for load in self.open_loads[self.items.alloy[item]]:
                self._pour(item, load)
            while self.left[item]:
                if (new_load := self._new_heat(item)) is None:
                    return None
                self._pour(item, new_load)
        return Plan(
            heats=[
                Heat(furnace=furnace.id, alloy=self.problem.alloys[load.alloy], items=load.pieces)
                for furnace, row in zip(self.problem.furnaces, self.rows, strict=True)
                for load in row
            ]
        )

    def _pour_in_few_heats(self, item: int, may_open: bool) -> None:
        while self.left[item]:
            left_kg = self.left[item] * self.items.weight_kg[item]
            load = next((each for each in self.open_loads[self.items.alloy[item]] if each.room_kg >= left_kg), None)
            if load is None and may_open:
                load = self._new_heat(item)
            if load is None:
                return
            self._pour(item, load)

    def _pour(self, item: int, load: _Charge) -> None:
        weight_kg, pieces = float(self.items.weight_kg[item]), int(self.left[item])
        if pieces and weight_kg <= load.room_kg:
            pieces = pieces if pieces * weight_kg <= load.room_kg else int(load.room_kg / weight_kg)
            name = self.problem.items[item].id
            load.pieces[name] = load.pieces.get(name, 0) + pieces
            load.room_kg -= pieces * weight_kg
            self.left[item] -= pieces

    def _new_heat(self, item: int) -> _Charge | None:
        """With the fewest washes, then in the smallest furnace that holds the most of what the alloy still needs."""
        if sum(map(len, self.rows)) > HEATS_BEFORE_CLOCK and self.stop():
            return None
        alloy, capacity_kg = self.items.alloy[item], self.equipment.capacity_kg
        needed_kg = (self.left * self.items.weight_kg)[self.items.alloy == alloy].sum()
        choices = [
            (heats, -min(capacity_kg[furnace], needed_kg), capacity_kg[furnace], -place, furnace)
            for furnace in np.flatnonzero(capacity_kg >= self.items.weight_kg[item]).tolist()
            for place, heats in self._places(furnace, alloy)
        ]
        if not choices:
            return None
        *_, place, furnace = min(choices)
        load = _Charge(alloy, capacity_kg[furnace])
        self._insert(furnace, -place, load)
        self.open_loads[alloy].append(load)
        return load

    def _places(self, furnace: int, alloy: int) -> list[tuple[int, int]]:
        """Each place in the furnace's order where the alloy can go, and how many heats that adds."""
        equipment, lengths = self.equipment, self.routes[furnace]
        reactor = equipment.reactor[furnace]
        in_reactor = sum(len(row) for row, owner in zip(self.rows, equipment.reactor, strict=True) if owner == reactor)
        spare = min(
            equipment.max_heats[furnace] - len(self.rows[furnace]), equipment.reactor_heats[reactor] - in_reactor
        )
        alloys = [equipment.last_alloy[furnace], *(load.alloy for load in self.rows[furnace])]
        there, back = lengths[alloys, alloy], np.append(lengths[alloy, alloys[1:]], 1)
        able = (there != NO_ROUTE) & (back != NO_ROUTE) & (there + back - 1 <= spare)
        return [(place, there[place] + back[place] - 1) for place in np.flatnonzero(able).tolist()]

    def _insert(self, furnace: int, place: int, load: _Charge) -> None:
        row = self.rows[furnace]
        before = row[place - 1].alloy if place else self.equipment.last_alloy[furnace]
        after = self._washes(furnace, load.alloy, row[place].alloy) if place < len(row) else []
        row[place:place] = [*self._washes(furnace, before, load.alloy), load, *after]

    def _washes(self, furnace: int, before: int, alloy: int) -> list[_Charge]:
        washes = [
            _Charge(wash, self.equipment.capacity_kg[furnace])
            for wash in washes_between(self.routes[furnace], before, alloy)
        ]
        for wash in washes:
            self.open_loads[wash.alloy].append(wash)
        return washes
