"""The subsearch of `auto` that raises the bound."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.base import OPTIMAL_GAP
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods.hours import HourPrices
from solvers.daily.methods.loads import least_cost, load_values, with_many_heats
from solvers.daily.methods.model import HeatModel, exact_size
from solvers.daily.methods.patterns import PatternStore, offer_if_tighter
from solvers.daily.plan import Plan

# Sizes of exact models, in integer variables: solved at once, worth a try for one alloy, and for the whole problem.
TINY, MOST_FOR_AN_ALLOY, MOST_EXACT = 200, 500, 1500
MOST_POOLED_CELLS, MOST_PRICED_CELLS = 20_000, 500  # orders times periods: for any model, and for priced loads
FIRST_SECONDS, TIE_SECONDS = 0.1, 1.0
MOST_LOAD_VALUES = 4
BRANCH_AT_ONCE: dict[str, str | float | bool] = {
    **mip.NO_HEURISTICS,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 0,
    "presolve": "off",
}


class Prover:
    """With a price on each heat's hours, the alloys no longer compete, and their least costs add up to a bound."""

    def __init__(self, store: PatternStore) -> None:
        self.store, self.arrays, self.search = store, store.arrays, store.search
        self.alloys, self.size = range(len(self.arrays.alloys)), exact_size(self.arrays)
        self.load_values: list[dict[bytes, Floats]] = [{} for _ in self.alloys]  # by the pattern that gave them
        self.pooled_best: dict[int, Indices] = {}

    def run(self, stop: Stop) -> Iterator[None]:
        seconds = FIRST_SECONDS
        if self.size.sum() <= TINY:
            self._solve_whole(stop.share(0.3), exact=True)
        while not stop():
            prices = self.store.prices
            least = self.bound_by_weight(prices)
            for alloy in with_many_heats(self.store):
                least[alloy] = max(least[alloy], least_cost(self.store, alloy, prices.heat, stop.within(10 * seconds)))
                self._report(least, prices)
            is_finished, loss = True, self._loss(least, prices).clip(1e-9)
            for alloy in np.argsort(-loss).tolist():
                turn = stop.within(seconds * float(np.clip(loss[alloy] / loss.mean(), 0.5, 4)))
                is_finished &= self.bound_alloy(least, alloy, prices, turn, exact=False)
                if self.store.prices is not prices:
                    self.bound_by_weight(self.store.prices)
                yield
            if self.size.sum() <= MOST_EXACT:
                self._solve_whole(stop.within(30 * seconds).share(0.9), exact=True)
            elif seconds > FIRST_SECONDS and is_finished:
                yield from self._pack_exactly(least, prices, seconds, stop)
                if self.arrays.orders.cost.size <= MOST_POOLED_CELLS:
                    self._solve_whole(stop.within(10 * seconds), exact=False)
            seconds *= 2
            yield

    def bound_by_weight(self, prices: HourPrices) -> Floats:
        """Prove a quick bound from each alloy's least cost if every piece paid only for its share of a full heat."""
        arrays = self.arrays
        share = arrays.weight_kg[:, None] / np.maximum(arrays.room_kg[arrays.alloy], 1e-300) * arrays.fits
        by_furnace = np.where(arrays.fits, share * (prices.heat + arrays.heat_cost)[:, None, :], np.inf)
        cost = np.minimum((arrays.orders.cost[:-1] + by_furnace.min(axis=2)).min(axis=0), arrays.orders.cost[-1])
        least = np.bincount(arrays.alloy, cost * arrays.pieces).astype(float)
        self._report(least, prices)
        return least

    def _report(self, least: Floats, prices: HourPrices) -> None:
        self.search.prove_bound(self.arrays.orders.fixed_cost + least.sum() - prices.total)

    def bound_alloy(self, least: Floats, alloy: int, prices: HourPrices, stop: Stop, *, exact: bool) -> bool:
        """Solve one alloy alone. What that finds is also handed to the search for plans. False if time ran out."""
        cells = np.diff(self.arrays.first)[alloy] * self.arrays.periods
        if cells > MOST_POOLED_CELLS:
            return True
        store, cheapest = self.store, self.store.cheapest(alloy, prices)
        is_small = cells <= MOST_PRICED_CELLS
        for pattern in (cheapest.pattern, self.pooled_best.get(alloy, cheapest.pattern)):
            if is_small and pattern.any() and pattern.tobytes() not in self.load_values[alloy]:
                self.load_values[alloy][pattern.tobytes()] = load_values(store, alloy, pattern, stop.share(0.2))
        heats = self._model([alloy], exact=exact)
        heats.price_hours(prices)
        if is_small and not exact:
            heats.count_heats_so_far()
        hint = heats.hint(list(store.charges([cheapest]))) if exact else None
        options = BRANCH_AT_ONCE if is_small and not exact else mip.NO_HEURISTICS
        solution = mip.solve(heats.model, stop, hint=hint, options=options)
        if solution.bound is not None and solution.bound > least[alloy]:
            least[alloy] = solution.bound
            self._report(least, prices)
        if solution.values is not None and exact:
            store.enter_charges(heats.charges(solution.values), [alloy])
        elif solution.values is not None:
            self.pooled_best[alloy] = heats.pattern(solution.values)
            store.suggested.append((alloy, self.pooled_best[alloy]))
        return solution.status == "optimal"

    def _model(self, alloys: Sequence[int], *, exact: bool) -> HeatModel:
        heats = HeatModel(self.arrays, alloys, exact=exact)
        for alloy in () if exact else alloys:
            for values in list(self.load_values[alloy].values())[-MOST_LOAD_VALUES:]:
                heats.limit_loads(alloy, values)
        return heats

    def _loss(self, least: Floats, prices: HourPrices) -> Floats:
        """By alloy, how far its bound is below its best known pattern."""
        best = np.array([self.store.cheapest(alloy, prices).priced(prices) for alloy in self.alloys])
        return best + np.bincount(self.arrays.alloy, self.arrays.orders.cheapest * self.arrays.pieces) - least

    def _pack_exactly(self, least: Floats, prices: HourPrices, seconds: float, stop: Stop) -> Iterator[None]:
        """Solve with whole pieces the alloys whose bound may gain most by it, for the size of their model."""
        loss = self._loss(least, prices)
        matters = loss > OPTIMAL_GAP * (self.search.objective or 0.0)
        for alloy in np.argsort(-loss / (1 + self.size)).tolist():
            if matters[alloy] and self.size[alloy] <= MOST_FOR_AN_ALLOY:
                self.bound_alloy(least, alloy, prices, stop.within(seconds), exact=True)
                yield

    def _solve_whole(self, stop: Stop, *, exact: bool) -> None:
        heats, store = self._model(self.alloys, exact=exact), self.store
        heats.limit_hours()

        def take(values: Floats) -> None:
            if exact:
                charges = heats.charges(values)
                offer_if_tighter(self.search, self.arrays.plan(charges))
                store.choose(store.enter_charges(charges, self.alloys))

        hint = heats.hint(self.arrays.charges(self.search.best)) if self.search.best else None
        mip.solve(
            heats.model, stop, hint=hint, seed=self.search.seed, on_solution=take, on_bound=self.search.prove_bound
        )


def use_smaller_furnaces(arrays: DailyArrays, search: Search[Plan]) -> None:
    """Among the plans that cost no more than the best, look for the one that leaves the least capacity unused."""
    if search.best is None or search.verdict is None or not search.verdict.figures["unused_kg"]:
        return
    if exact_size(arrays).sum() > MOST_EXACT or search.stop():
        return
    heats = HeatModel(arrays, range(len(arrays.alloys)), exact=True)
    heats.limit_hours()
    model = heats.model
    model.row(np.arange(len(model.cost)), model.cost, upper=search.verdict.objective - model.offset + 1e-9)
    model.cost[:], model.offset = 0.0, 0.0
    model.cost[heats.heats], model.cost[heats.pours] = arrays.capacity_kg[heats.furnace], -heats.weight_kg
    mip.solve(
        model,
        search.stop.within(TIE_SECONDS),
        hint=heats.hint(arrays.charges(search.best)),
        on_solution=lambda values: offer_if_tighter(search, arrays.plan(heats.charges(values))),
    )
