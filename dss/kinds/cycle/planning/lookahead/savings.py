"""A line's value in a plant that plans for dates: what pouring it in the next cycle saves against its best later one.

The look-ahead needs no such value. It is for the planner to read, and for the methods that plan one cycle alone.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.coming_orders import ComingOrders
from dss.kinds.cycle.planning.lookahead.costs import BookCosts, LineCosts
from dss.kinds.cycle.planning.timing import Window
from dss.kinds.demand import Demand
from solvers.cycle.arrays import Floats

# A later heat is taken to be this full, and to gather the lines of its alloy that are due within so many cycles.
USUAL_FILL, GATHERED_CYCLES = 0.9, 3


class Savings:
    def __init__(
        self,
        equipment: JobbingEquipment,
        lines: Sequence[Demand],
        windows: Sequence[Window],
        costs: BookCosts,
        coming: ComingOrders,
    ) -> None:
        self.costs, self.coming, workload = costs, coming, costs.workload
        open_cycles = np.flatnonzero(workload.supply[1 : workload.cycles, -1] > 0) + 1
        self.open_cycles = open_cycles if len(open_cycles) else np.array([workload.cycles])
        self.later = [self._later_cycle(window) for window in windows]
        self.alloy_kg: dict[tuple[str, int], float] = defaultdict(float)
        due = np.zeros((workload.cycles + 1, len(workload.full)))
        for line, window, later, needs in zip(lines, windows, self.later, workload.needs, strict=True):
            due[min(workload.cycles, max(0, window.due))] += needs
            if window.due > 0:
                self.alloy_kg[line.alloy, later] += needs[-1]
        self.prices = self._load_prices(workload.shares(due[:-1]), workload.shares(workload.supply[: workload.cycles]))
        self.cheapest_heat = min(furnace.heat_cost for furnace in equipment.furnaces) * costs.melt_weight
        self.per_kg = min(f.heat_cost / max(f.usable_kg, 1e-6) for f in equipment.furnaces) * costs.melt_weight

    def terms(self, index: int, line: Demand, window: Window) -> dict[str, float]:
        """By term, for all of the castings of the line at this place in the list."""
        costs, later = self.costs.lines[index], self.later[index]
        terms = self.on_finishing(index, window)
        for term, amount in costs.late.items():
            terms[term] = terms.get(term, 0.0) + amount * (max(0, later - window.due) - max(0, -window.due))
        terms["due_date"] += self.costs.workload.loads[index] * self.prices[min(later, len(self.prices) - 1)]
        terms["stock"] = -costs.holding * (max(0, window.due) - max(0, window.due - later)) - costs.far_early
        terms["melting"] = self._later_melting(line, later)
        terms["adjustment"] = costs.premium
        return {term: round(float(amount), 2) + 0.0 for term, amount in terms.items()}

    def on_finishing(self, index: int, window: Window) -> dict[str, float]:
        """The part that is saved only if the line's last piece is poured."""
        costs: LineCosts = self.costs.lines[index]
        growth = max(0, self.later[index] - window.due) ** 2 - max(0, -window.due) ** 2
        terms = {term: amount * growth for term, amount in costs.delay.items()}
        if window.promised is not None:
            terms["due_date"] += costs.promise * max(0, self.later[index] - max(0, window.promised))
        return terms

    def _later_cycle(self, window: Window) -> int:
        """The last cycle with heats that is on time, or else the first after this one."""
        return int(self.open_cycles[max(0, int(np.searchsorted(self.open_cycles, window.due, side="right")) - 1)])

    def _load_prices(self, due: Floats, supply: Floats) -> Floats:
        """By cycle, what a usual cycle's work costs there: more, the less room there is for all that is due by then."""
        prices = np.zeros(len(due))
        queue = np.maximum(0.0, due[0] - supply[0]) + np.cumsum(due, axis=0) - due[0]
        steps = [[*self.coming.room(ahead), (1.0, 1.0)] for ahead in range(1, len(due))]
        for step in zip(*steps, strict=False):
            free = np.cumsum(supply[1:] * np.array([above for above, _ in step])[:, None], axis=0)
            if len(short := np.flatnonzero((queue[1:] > free + 1e-9).any(axis=1))):
                prices[: short[-1] + 2] += step[0][1] * self.costs.cycle_late
        return prices

    def _later_melting(self, line: Demand, later: int) -> float:
        """Its metal in a full heat or, for a rare alloy, its share of a thin one."""
        kg = line.mould_kg * line.moulds
        gathered = sum(self.alloy_kg.get((line.alloy, later + ahead), 0.0) for ahead in range(GATHERED_CYCLES))
        return max(kg * self.per_kg / USUAL_FILL, self.cheapest_heat * kg / max(gathered, kg, 1e-6))
