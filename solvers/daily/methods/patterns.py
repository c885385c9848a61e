"""The packed patterns of each alloy, and the choice of one for each alloy within the hours."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Indices
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.arrays import Charge, DailyArrays
from solvers.daily.methods.hours import HourPrices, HourRows
from solvers.daily.methods.order_table import table_of
from solvers.daily.plan import Plan


@dataclass(eq=False)
class PackedPattern:
    """One alloy's heats by period and furnace, and the best packing known for them. Costs are the `OrderTable`'s."""

    alloy: int
    pattern: Indices
    packed: tuple[float, Indices]  # the cost, and the pieces by heat and order; replaced together
    relaxed_cost: float = 0.0
    visits: int = 0

    @property
    def cost(self) -> float:
        return self.packed[0]

    def priced(self, prices: HourPrices) -> float:
        return self.cost + float((self.pattern * prices.heat).sum())


class PatternStore:
    """The packed patterns of all threads. `chosen` is the best plan so far, which may leave firm demand short."""

    def __init__(self, arrays: DailyArrays, search: Search[Plan]) -> None:
        self.arrays, self.search, self.table = arrays, search, table_of(arrays)
        self.entries: dict[tuple[int, bytes], PackedPattern] = {}
        self.prices = HourPrices(np.zeros(arrays.most_heats.shape[1:]), 0.0)
        self.chosen = self.enter_charges([], range(len(arrays.alloys)))
        self.suggested: deque[tuple[int, Indices]] = deque(maxlen=1000)
        self._mixed: dict[PackedPattern, None] = {}
        self._offered = np.inf
        self._lock = threading.Lock()

    def find(self, alloy: int, pattern: Indices) -> PackedPattern | None:
        return self.entries.get((alloy, pattern.tobytes()))

    def cheapest(self, alloy: int, prices: HourPrices) -> PackedPattern:
        own = [entry for entry in list(self.entries.values()) if entry.alloy == alloy]
        return min(own, key=lambda entry: entry.priced(prices))

    def enter(self, alloy: int, pattern: Indices, cost: float, pieces: Indices) -> PackedPattern:
        entry = self.entries.setdefault(
            (alloy, pattern.tobytes()), PackedPattern(alloy, pattern.copy(), (np.inf, pieces))
        )
        if cost <= entry.cost:
            entry.packed = cost, pieces.astype(np.int32)
        return entry

    def enter_charges(self, charges: Sequence[Charge], alloys: Sequence[int]) -> list[PackedPattern]:
        table, entries = self.table, []
        for alloy in alloys:
            span = slice(*table.first[alloy : alloy + 2])
            own = sorted((charge for charge in charges if charge.alloy == alloy), key=lambda charge: charge[:2])
            pattern = np.zeros(table.most_heats.shape[1:], dtype=np.int64)
            pieces, cost = np.zeros((len(own), span.stop - span.start), dtype=np.int64), 0.0
            for heat, charge in enumerate(own):
                pattern[charge.period, charge.furnace] += 1
                cost += table.heat_cost[charge.furnace]
                for order, count in charge.pieces.items():
                    pieces[heat, order - span.start] = count
                    cost += count * table.cost[charge.period, order]
            cost += ((table.pieces[span] - pieces.sum(axis=0)) * table.cost[-1, span]).sum()
            entries.append(self.enter(alloy, pattern, cost, pieces))
        return entries

    def choose(self, entries: Sequence[PackedPattern]) -> None:
        """Take these entries, one for each alloy, as `chosen` if they cost no more, and offer their plan."""
        with self._lock:
            if total_cost(entries) <= total_cost(self.chosen):
                self.chosen = list(entries)
            if (cost := total_cost(self.chosen)) < self._offered:
                self._offered = cost
                offer_if_tighter(self.search, self.arrays.plan(self.charges(self.chosen)))

    def charges(self, entries: Sequence[PackedPattern]) -> Iterator[Charge]:
        for entry in entries:
            heats = np.argwhere(entry.pattern).repeat(entry.pattern[entry.pattern > 0], axis=0)
            first = int(self.table.first[entry.alloy])
            for (period, furnace), pieces in zip(heats.tolist(), entry.packed[1].tolist(), strict=True):
                poured = {first + order: count for order, count in enumerate(pieces) if count}
                yield Charge(period, furnace, entry.alloy, poured)

    def _model(self, entries: Sequence[PackedPattern]) -> tuple[mip.Model, HourRows]:
        """One entry for each alloy, within the hours. Costs count from those of the chosen entries."""
        model, alloy = mip.Model(), np.array([entry.alloy for entry in entries])
        base = np.array([entry.cost for entry in self.chosen])
        taken = model.variables(len(entries), cost=[entry.cost for entry in entries] - base[alloy], integer=True)
        hours = HourRows(model, self.arrays)
        hours.add_patterns(model, taken, patterns_of(entries))
        model.add(model.rows(len(base), lower=1.0, upper=1.0)[alloy], taken)
        model.offset = float(base.sum())
        return model, hours

    def price_hours(self, candidates: Sequence[PackedPattern], stop: Stop) -> None:
        """Work out what the hours of each heat are worth, if alloys could mix these entries and the chosen ones."""
        entries = list(dict.fromkeys([*self.chosen, *list(self._mixed), *candidates]))
        model, hours = self._model(entries)
        solution = mip.solve(model, stop, relax=True, options={"presolve": "off"})
        if solution.duals is not None and solution.values is not None:
            self.prices = hours.prices(solution.duals)
            # Without the entries that set earlier prices, the prices would swing to and fro.
            self._mixed |= dict.fromkeys(entries[index] for index in np.flatnonzero(solution.values))

    def combine(self, candidates: Sequence[PackedPattern], stop: Stop) -> None:
        """Choose the best entries that fit together, from these and the chosen ones."""
        entries = list(dict.fromkeys([*self.chosen, *candidates]))
        hint = np.arange(len(entries)) < len(self.chosen)
        options = {**mip.NO_HEURISTICS, "mip_max_nodes": 300}
        values = mip.solve(self._model(entries)[0], stop, hint=hint, options=options).values
        if values is not None:
            taken = sorted((entries[index] for index in np.flatnonzero(values)), key=lambda entry: entry.alloy)
            if ((patterns_of(taken) * self.table.heat_hours).sum(axis=(0, 2)) <= self.table.hours).all():
                self.choose(taken)


def patterns_of(entries: Sequence[PackedPattern]) -> Indices:
    return np.array([entry.pattern for entry in entries], dtype=np.int64)


def total_cost(entries: Sequence[PackedPattern]) -> float:
    return sum(entry.cost for entry in entries)


def offer_if_tighter(search: Search[Plan], plan: Plan) -> None:
    """Offer a valid plan, unless one that costs as little leaves less of the furnaces unused."""
    verdict, best = search.checker(search.problem, plan), search.verdict
    if verdict.valid and (
        best is None
        or verdict.objective < best.objective - 1e-9 * max(1.0, best.objective)
        or verdict.figures["unused_kg"] < best.figures["unused_kg"]
    ):
        search.offer(plan)
