"""What more capacity would earn, estimated from the duals of a linear relaxation."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from heapq import nlargest

import numpy as np

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, equipment_arrays, item_arrays
from solvers.cycle.methods.auto.lines import Lines, lines_of, liquid_fill
from solvers.cycle.methods.auto.relaxation import Relaxation, pooled
from solvers.cycle.methods.common.washes import sequence_figures
from solvers.cycle.plan import Plan
from solvers.cycle.problem import MinuteLimit, Problem

SECONDS = 5.0
HOUR = 60.0
HEATS_TRIED, HOURS_TRIED = 4, 24


@dataclass(frozen=True)
class Worth:
    """In the units of the objective, and never negative. What could not be worked out in time is left out."""

    heat: dict[str, float]  # of one more heat, by reactor id
    hour: dict[str, float]  # of one more hour, by operation id


def worth_of_capacity(problem: Problem, plan: Plan) -> Worth:
    """Keep the heats of a valid plan, let pieces be fractional, and see what a little more of each thing adds.

    A dual is a rate at the margin, and a heat or an hour is more than a margin. So the duals only choose what to try,
    and the model is solved again with the whole heat or hour added. Where dozens of operations are full, only the
    likeliest get that, and the others their dual for the minutes that they lack.
    """
    items = item_arrays(problem)
    lines = lines_of(equipment_arrays(problem), items, items.quantity)
    trial = _Trial(lines, pooled(lines), _open_heats(problem, plan))
    heat = {reactor.id: trial.heat_worth(problem, plan, index) for index, reactor in enumerate(problem.reactors)}
    hour: dict[str, float | None] = {operation.id: 0.0 for operation in problem.operations}
    return Worth(heat=_known(heat), hour=_known(hour | trial.hour_worths(problem.minute_limits())))


def _known(worths: dict[str, float | None]) -> dict[str, float]:
    return {name: worth for name, worth in worths.items() if worth is not None}


class _Trial:
    """The relaxation with its heats fixed to the plan's."""

    def __init__(self, lines: Lines, relaxation: Relaxation, heats: Floats) -> None:
        self.lines, self.relaxation, self.model, self.heats = lines, relaxation, relaxation.model, heats
        self.stop = Stop(SECONDS)
        self.model.row_upper[np.append(relaxation.reactor_rows, relaxation.furnace_rows)] = np.inf
        self.model.cost[relaxation.heats] = -lines.equipment.heat_cost[:, None]
        self.model.fix(relaxation.heats, heats)
        self.base = mip.solve(self.model, self.stop, relax=True)

    def hour_worths(self, limits: list[MinuteLimit]) -> dict[str, float | None]:
        """By operation that may be full. One that exchanges time also gives the hour to its stage."""
        lines, rows = self.lines, defaultdict[str, list[int]](list)
        every_row = np.append(self.relaxation.minute_rows, self.relaxation.cap_rows)
        for row, limit in zip(every_row.tolist(), lines.limit.tolist(), strict=True):
            for operation in limits[limit].operations:
                rows[operation].append(row)
        if (duals := self.base.duals) is None:
            return dict.fromkeys(rows)
        wanted = np.append(
            np.einsum("i,il->l", lines.quantity, lines.minutes), lines.caps.needs.column_sums(lines.quantity)
        )
        at_most = np.zeros(len(duals))
        at_most[every_row] = np.maximum(duals[every_row], 0) * np.clip(
            wanted - self.model.row_upper[every_row], 0, HOUR
        )
        worths = {operation: float(at_most[own].sum()) for operation, own in rows.items()}
        tried: dict[str, float | None] = {}
        for operation in nlargest(HOURS_TRIED, filter(worths.__getitem__, worths), key=worths.__getitem__):
            model = self.model.copy()
            model.row_upper[rows[operation]] += HOUR
            tried[operation] = self._gain(model)
        return worths | tried

    def heat_worth(self, problem: Problem, plan: Plan, reactor: int) -> float | None:
        """The best of the heats that could be inserted into the order of one of the reactor's furnaces."""
        equipment, prices = self.lines.equipment, self.relaxation.prices(self.base)
        rows = [
            [problem.alloys.index(heat.alloy) for heat in plan.heats if heat.furnace == each.id]
            for each in problem.furnaces
        ]
        furnaces = np.flatnonzero(equipment.reactor == reactor).tolist()
        if sum(len(rows[furnace]) for furnace in furnaces) < equipment.reactor_heats[reactor]:
            return 0.0
        if prices is None:
            return None
        options = [
            (
                self._leftovers_value(prices, furnace, alloy) - equipment.heat_cost[furnace] + economy,
                economy,
                furnace,
                alloy,
            )
            for furnace in furnaces
            if problem.furnaces[furnace].max_heats != len(rows[furnace])
            for alloy in np.flatnonzero(equipment.melts[furnace]).tolist()
            if (economy := self._economy_of_adding(furnace, rows[furnace], alloy)) is not None
        ]
        best = 0.0
        for _, economy, furnace, alloy in sorted(options, reverse=True)[:HEATS_TRIED]:
            model = self.model.copy()
            model.fix(self.relaxation.heats[furnace, alloy], self.heats[furnace, alloy] + 1)
            model.offset += economy
            if (gain := self._gain(model)) is None:
                return None
            best = max(best, gain)
        return best

    def _leftovers_value(self, prices: Floats, furnace: int, alloy: int) -> float:
        """What one heat would make of the alloy's unpoured pieces, net of their minutes."""
        lines, capacity_kg = self.lines, self.lines.equipment.capacity_kg[furnace]
        poured = 0 if self.base.values is None else self.base.values[self.relaxation.take] * self.relaxation.unit
        net_value, left = lines.net_value(prices), lines.quantity - poured
        usable = (lines.alloy == alloy) & ~lines.required & (lines.weight_kg <= capacity_kg) & (net_value > 0)
        return liquid_fill((net_value * left)[usable], (lines.weight_kg * left)[usable], capacity_kg)

    def _economy_of_adding(self, furnace: int, row: list[int], alloy: int) -> float | None:
        """What a heat gains in economy at its best place; None if every place makes a forbidden pair."""
        equipment = self.lines.equipment
        places = range(len(row) + 1)
        breaches, cost = min(sequence_figures(equipment, furnace, [*row[:at], alloy, *row[at:]])[::-1] for at in places)
        return None if breaches else sequence_figures(equipment, furnace, row)[0] + equipment.heat_cost[furnace] - cost

    def _gain(self, model: mip.Model) -> float | None:
        solution = mip.solve(model, self.stop, relax=True, restart=self.base)
        if solution.status != "optimal" or solution.objective is None or self.base.objective is None:
            return None
        return max(0.0, solution.objective - self.base.objective)


def _open_heats(problem: Problem, plan: Plan) -> Floats:
    """The plan's heats that are not locked, by furnace and alloy."""
    counts = Counter((heat.furnace, heat.alloy) for heat in plan.heats)
    counts.subtract((heat.furnace, heat.alloy) for heat in problem.locked)
    table = [[max(0, counts[furnace.id, alloy]) for alloy in problem.alloys] for furnace in problem.furnaces]
    return np.array(table, dtype=float).reshape(len(problem.furnaces), len(problem.alloys))
