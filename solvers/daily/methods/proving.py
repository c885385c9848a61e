"""The lane of `auto` that raises the bound."""

from collections.abc import Iterator

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats
from solvers.core.base import OPTIMAL_GAP
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.methods.catalogue import Catalogue, offer_if_tighter
from solvers.daily.methods.hours import Prices
from solvers.daily.methods.model import HeatModel, exact_size
from solvers.daily.methods.shop import Shop
from solvers.daily.plan import Plan

# Sizes of exact models, in integer variables: solved at once, worth a try for one alloy, and for the whole problem.
TINY, MOST_FOR_AN_ALLOY, MOST_EXACT = 200, 500, 1500
MOST_POOLED_CELLS = 20_000
FIRST_SECONDS, TIE_SECONDS = 0.1, 1.0


class Prover:
    """With a price on each heat's hours, the alloys no longer compete, and their least costs add up to a bound."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.shop, self.search = catalogue, catalogue.shop, catalogue.search
        self.alloys, self.size = range(len(self.shop.alloys)), exact_size(self.shop)

    def run(self, stop: Stop) -> Iterator[None]:
        seconds = FIRST_SECONDS
        if self.size.sum() <= TINY:
            self._solve_whole(stop.share(0.3), exact=True)
        while not stop():
            prices = self.catalogue.prices
            least = self.bound_by_weight(prices)
            for alloy in self.alloys:
                self.bound_alloy(least, alloy, prices, stop.within(seconds), exact=False)
                yield
            if self.size.sum() <= MOST_EXACT:
                self._solve_whole(stop.within(30 * seconds).share(0.9), exact=True)
            elif seconds > FIRST_SECONDS:
                yield from self._pack_exactly(least, prices, seconds, stop)
            if (
                self.size.sum() > MOST_EXACT
                and seconds > FIRST_SECONDS
                and self.shop.orders.cost.size <= MOST_POOLED_CELLS
            ):
                self._solve_whole(stop.within(10 * seconds), exact=False)
            seconds *= 2
            yield

    def bound_by_weight(self, prices: Prices) -> Floats:
        """Prove a quick bound from each alloy's least cost if every piece paid only for its share of a full heat."""
        shop = self.shop
        share = shop.weight_kg[:, None] / np.maximum(shop.room_kg[shop.alloy], 1e-300) * shop.fits
        by_furnace = np.where(shop.fits, share * (prices.heat + shop.heat_cost)[:, None, :], np.inf)
        cost = np.minimum((shop.orders.cost[:-1] + by_furnace.min(axis=2)).min(axis=0), shop.orders.cost[-1])
        least = np.bincount(shop.alloy, cost * shop.pieces).astype(float)
        self._report(least, prices)
        return least

    def _report(self, least: Floats, prices: Prices) -> None:
        self.search.prove_bound(self.shop.orders.fixed_cost + least.sum() - prices.total)

    def bound_alloy(self, least: Floats, alloy: int, prices: Prices, stop: Stop, *, exact: bool) -> None:
        """Solve one alloy alone. What that finds is also handed to the search for plans."""
        if np.diff(self.shop.first)[alloy] * self.shop.periods > MOST_POOLED_CELLS:
            return
        heats, catalogue = HeatModel(self.shop, [alloy], exact=exact), self.catalogue
        heats.price_hours(prices)
        hint = heats.hint(list(catalogue.loads([catalogue.cheapest(alloy, prices)]))) if exact else None
        solution = mip.solve(heats.model, stop, hint=hint, options=mip.NO_HEURISTICS)
        if solution.bound is not None and solution.bound > least[alloy]:
            least[alloy] = solution.bound
            self._report(least, prices)
        if solution.values is not None and exact:
            catalogue.enter_loads(heats.loads(solution.values), [alloy])
        elif solution.values is not None:
            catalogue.suggested.append((alloy, heats.pattern(solution.values)))

    def _pack_exactly(self, least: Floats, prices: Prices, seconds: float, stop: Stop) -> Iterator[None]:
        """Count the loss to whole pieces, in the alloys where it is largest for the size of the model."""
        best = np.array([self.catalogue.cheapest(alloy, prices).priced(prices) for alloy in self.alloys])
        loss = best + np.bincount(self.shop.alloy, self.shop.orders.cheapest * self.shop.pieces) - least
        matters = loss > OPTIMAL_GAP * (self.search.objective or 0.0)
        for alloy in np.argsort(-loss / (1 + self.size)).tolist():
            if matters[alloy] and self.size[alloy] <= MOST_FOR_AN_ALLOY:
                self.bound_alloy(least, alloy, prices, stop.within(seconds), exact=True)
                yield

    def _solve_whole(self, stop: Stop, *, exact: bool) -> None:
        heats, catalogue = HeatModel(self.shop, self.alloys, exact=exact), self.catalogue
        heats.limit_hours()

        def take(values: Floats) -> None:
            if exact:
                loads = heats.loads(values)
                offer_if_tighter(self.search, self.shop.plan(loads))
                catalogue.choose(catalogue.enter_loads(loads, self.alloys))

        hint = heats.hint(self.shop.loads(self.search.best)) if self.search.best else None
        mip.solve(
            heats.model, stop, hint=hint, seed=self.search.seed, on_solution=take, on_bound=self.search.prove_bound
        )


def use_smaller_furnaces(shop: Shop, search: Search[Plan]) -> None:
    """Among the plans that cost no more than the best, look for the one that leaves the least capacity unused."""
    if search.best is None or search.verdict is None or not search.verdict.figures["unused_kg"]:
        return
    if exact_size(shop).sum() > MOST_EXACT or search.stop():
        return
    heats = HeatModel(shop, range(len(shop.alloys)), exact=True)
    heats.limit_hours()
    model = heats.model
    model.row(np.arange(len(model.cost)), model.cost, upper=search.verdict.objective - model.offset + 1e-9)
    model.cost[:], model.offset = 0.0, 0.0
    model.cost[heats.heats], model.cost[heats.pours] = shop.capacity_kg[heats.furnace], -heats.weight_kg
    mip.solve(
        model,
        search.stop.within(TIE_SECONDS),
        hint=heats.hint(shop.loads(search.best)),
        on_solution=lambda values: offer_if_tighter(search, shop.plan(heats.loads(values))),
    )
