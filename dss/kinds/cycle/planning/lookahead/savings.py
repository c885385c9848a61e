"""A line's value in a plant that plans for dates: what pouring it in the next cycle saves against its best later one.

The look-ahead needs no such value. It is for the planner to read, and for the methods that plan one cycle alone.
"""

from collections.abc import Sequence

import numpy as np

from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.columns import rounded
from dss.kinds.cycle.planning.lookahead.costs import BookCosts
from dss.kinds.cycle.planning.lookahead.timed_book import TimedBook
from dss.kinds.demand import Demand
from solvers.cycle.arrays import Floats

# A later heat is taken to be this full, and to gather the lines of its alloy that are due within so many cycles.
USUAL_FILL, GATHERED_CYCLES = 0.9, 3


class Savings:
    """By term and line: `terms` for all of the castings, and `on_finishing` the part that only the last one saves."""

    def __init__(self, book: TimedBook, costs: BookCosts) -> None:
        self.book, self.costs, self.coming, workload = book, costs, book.coming, book.workload
        open_cycles = np.flatnonzero(workload.supply[1 : workload.cycles, -1] > 0) + 1
        open_cycles = open_cycles if len(open_cycles) else np.array([workload.cycles])
        self.due = book.due_to_start.astype(np.int64)
        # The last cycle with heats that is on time, or else the first after this one.
        self.later = open_cycles[np.maximum(0, np.searchsorted(open_cycles, self.due, side="right") - 1)]
        due = np.zeros((workload.cycles + 1, len(workload.full)))
        np.add.at(due, self.due.clip(0, workload.cycles), workload.needs)
        self.prices = self._load_prices(workload.shares(due[:-1]), workload.shares(workload.supply[: workload.cycles]))
        self.on_finishing = self._on_finishing(book.of_windows("promised"))
        self.terms = self._terms(self._later_melting(book.equipment, book.lines))

    def _terms(self, melting: Floats) -> dict[str, Floats]:
        costs, due, later, terms = self.costs.lines, self.due, self.later, dict(self.on_finishing)
        for term, amount in costs.late.items():
            terms[term] = terms.get(term, 0.0) + amount * (np.maximum(0, later - due) - np.maximum(0, -due))
        terms["due_date"] += self.book.workload.loads * self.prices[np.minimum(later, len(self.prices) - 1)]
        terms["stock"] = -costs.holding * (np.maximum(0, due) - np.maximum(0, due - later)) - costs.far_early
        terms["melting"] = melting
        terms["adjustment"] = costs.premium
        return {term: rounded(amount, 2) + 0.0 for term, amount in terms.items()}

    def _on_finishing(self, promised: Floats) -> dict[str, Floats]:
        costs = self.costs.lines
        growth = np.maximum(0, self.later - self.due) ** 2 - np.maximum(0, -self.due) ** 2
        terms = {term: amount * growth for term, amount in costs.delay.items()}
        missed_by = np.where(np.isnan(promised), 0, np.maximum(0, self.later - np.maximum(0, promised)))
        terms["due_date"] += costs.promise * missed_by
        return terms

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

    def _later_melting(self, equipment: JobbingEquipment, lines: Sequence[Demand]) -> Floats:
        """Each line's metal in a full heat or, for a rare alloy, its share of a thin one."""
        costs, places = self.costs, {alloy.code: place for place, alloy in enumerate(equipment.alloys)}
        cheapest_heat = min(furnace.heat_cost for furnace in equipment.furnaces) * costs.melt_weight
        per_kg = min(f.heat_cost / max(f.usable_kg, 1e-6) for f in equipment.furnaces) * costs.melt_weight
        kg, alloy = costs.mould_kg * costs.moulds, np.array([places[line.alloy] for line in lines], dtype=np.int64)
        alloy_kg = np.zeros((len(places), self.book.workload.cycles + GATHERED_CYCLES))
        np.add.at(alloy_kg, (alloy, self.later), kg * (self.due > 0))
        gathered = sum(alloy_kg[alloy, self.later + ahead] for ahead in range(GATHERED_CYCLES))
        return np.maximum(kg * per_kg / USUAL_FILL, cheapest_heat * kg / np.maximum(gathered, kg).clip(1e-6))
