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
from solvers.daily.methods.book import book_of
from solvers.daily.methods.hours import HourRows, Prices
from solvers.daily.methods.shop import Load, Shop
from solvers.daily.plan import Plan


@dataclass(eq=False)
class Recipe:
    """One alloy's heats by period and furnace, and the best packing known for them. Costs are the `Book`'s."""

    alloy: int
    pattern: Indices
    packed: tuple[float, Indices]  # the cost, and the pieces by heat and order; replaced together
    floor: float = 0.0
    visits: int = 0

    @property
    def cost(self) -> float:
        return self.packed[0]

    def priced(self, prices: Prices) -> float:
        return self.cost + float((self.pattern * prices.heat).sum())


class Catalogue:
    """Shared by all the lanes of a search. `chosen` is the best plan met, which may leave firm demand short."""

    def __init__(self, shop: Shop, search: Search[Plan]) -> None:
        self.shop, self.search, self.book = shop, search, book_of(shop)
        self.recipes: dict[tuple[int, bytes], Recipe] = {}
        self.prices = Prices(np.zeros(shop.most_heats.shape[1:]), 0.0)
        self.chosen = self.enter_loads([], range(len(shop.alloys)))
        self.suggested: deque[tuple[int, Indices]] = deque(maxlen=1000)
        self._mixed: dict[Recipe, None] = {}
        self._offered = np.inf
        self._lock = threading.Lock()

    def find(self, alloy: int, pattern: Indices) -> Recipe | None:
        return self.recipes.get((alloy, pattern.tobytes()))

    def cheapest(self, alloy: int, prices: Prices) -> Recipe:
        own = [recipe for recipe in list(self.recipes.values()) if recipe.alloy == alloy]
        return min(own, key=lambda recipe: recipe.priced(prices))

    def enter(self, alloy: int, pattern: Indices, cost: float, pieces: Indices) -> Recipe:
        recipe = self.recipes.setdefault((alloy, pattern.tobytes()), Recipe(alloy, pattern.copy(), (np.inf, pieces)))
        if cost <= recipe.cost:
            recipe.packed = cost, pieces.astype(np.int32)
        return recipe

    def enter_loads(self, loads: Sequence[Load], alloys: Sequence[int]) -> list[Recipe]:
        book, recipes = self.book, []
        for alloy in alloys:
            span = slice(*book.first[alloy : alloy + 2])
            own = sorted((load for load in loads if load.alloy == alloy), key=lambda load: load[:2])
            pattern = np.zeros(book.most_heats.shape[1:], dtype=np.int64)
            pieces, cost = np.zeros((len(own), span.stop - span.start), dtype=np.int64), 0.0
            for heat, load in enumerate(own):
                pattern[load.period, load.furnace] += 1
                cost += book.heat_cost[load.furnace]
                for order, count in load.pieces.items():
                    pieces[heat, order - span.start] = count
                    cost += count * book.cost[load.period, order]
            cost += ((book.pieces[span] - pieces.sum(axis=0)) * book.cost[-1, span]).sum()
            recipes.append(self.enter(alloy, pattern, cost, pieces))
        return recipes

    def choose(self, recipes: Sequence[Recipe]) -> None:
        """Make these, one for each alloy, the plan if they cost no more than it."""
        with self._lock:
            if total_cost(recipes) <= total_cost(self.chosen):
                self.chosen = list(recipes)
            if (cost := total_cost(self.chosen)) < self._offered:
                self._offered = cost
                offer_if_tighter(self.search, self.shop.plan(self.loads(self.chosen)))

    def loads(self, recipes: Sequence[Recipe]) -> Iterator[Load]:
        for recipe in recipes:
            heats = np.argwhere(recipe.pattern).repeat(recipe.pattern[recipe.pattern > 0], axis=0)
            first = int(self.book.first[recipe.alloy])
            for (period, furnace), pieces in zip(heats.tolist(), recipe.packed[1].tolist(), strict=True):
                poured = {first + order: count for order, count in enumerate(pieces) if count}
                yield Load(period, furnace, recipe.alloy, poured)

    def _model(self, recipes: Sequence[Recipe]) -> tuple[mip.Model, HourRows]:
        """One recipe for each alloy, within the hours. Costs count from those of the chosen recipes."""
        model, alloy = mip.Model(), np.array([recipe.alloy for recipe in recipes])
        base = np.array([recipe.cost for recipe in self.chosen])
        taken = model.variables(len(recipes), cost=[recipe.cost for recipe in recipes] - base[alloy], integer=True)
        hours = HourRows(model, self.shop)
        hours.add_patterns(model, taken, patterns_of(recipes))
        model.add(model.rows(len(base), lower=1.0, upper=1.0)[alloy], taken)
        model.offset = float(base.sum())
        return model, hours

    def price_hours(self, candidates: Sequence[Recipe], stop: Stop) -> None:
        """Work out what the hours of each heat are worth, if alloys could mix these recipes and the chosen ones."""
        recipes = list(dict.fromkeys([*self.chosen, *list(self._mixed), *candidates]))
        model, hours = self._model(recipes)
        solution = mip.solve(model, stop, relax=True, options={"presolve": "off"})
        if solution.duals is not None and solution.values is not None:
            self.prices = hours.prices(solution.duals)
            # Without the recipes that set earlier prices, the prices would swing to and fro.
            self._mixed |= dict.fromkeys(recipes[index] for index in np.flatnonzero(solution.values))

    def combine(self, candidates: Sequence[Recipe], stop: Stop) -> None:
        """Choose the best recipes that fit together, from these and the chosen ones."""
        recipes = list(dict.fromkeys([*self.chosen, *candidates]))
        hint = np.arange(len(recipes)) < len(self.chosen)
        options = {**mip.NO_HEURISTICS, "mip_max_nodes": 300}
        values = mip.solve(self._model(recipes)[0], stop, hint=hint, options=options).values
        if values is not None:
            taken = sorted((recipes[index] for index in np.flatnonzero(values)), key=lambda recipe: recipe.alloy)
            if ((patterns_of(taken) * self.book.heat_hours).sum(axis=(0, 2)) <= self.book.hours).all():
                self.choose(taken)


def patterns_of(recipes: Sequence[Recipe]) -> Indices:
    return np.array([recipe.pattern for recipe in recipes], dtype=np.int64)


def total_cost(recipes: Sequence[Recipe]) -> float:
    return sum(recipe.cost for recipe in recipes)


def offer_if_tighter(search: Search[Plan], plan: Plan) -> None:
    """Offer a valid plan, unless one that costs as little leaves less of the furnaces unused."""
    verdict, best = search.checker(search.problem, plan), search.verdict
    if verdict.valid and (
        best is None
        or verdict.objective < best.objective - 1e-9 * max(1.0, best.objective)
        or verdict.figures["unused_kg"] < best.figures["unused_kg"]
    ):
        search.offer(plan)
