"""The lane of `auto` that looks for better plans."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.backends.compiled import new_dice
from solvers.backends.mip.model import Floats, Indices
from solvers.backends.threads import cooling
from solvers.core.stop import Stop
from solvers.daily.methods.annealing import Walk, anneal, new_memory, new_walk, recall
from solvers.daily.methods.book import network_of, new_packing
from solvers.daily.methods.catalogue import Catalogue, Recipe, patterns_of, total_cost
from solvers.daily.methods.repacking import pack

FIRST_MOVES_PER_CELL, MOST_GROWTH = 30, 16
HOT, COLD = 0.1, 0.003
FIRST_MOVES_PER_HEAT = 400
MOST_PACKING_MOVES = 400_000
BATCH_WORK = 3 * 10**5
PRICING_PASSES, NEW_PER_ALLOY, KEPT_PER_ALLOY = 4, 3, 12


class Improver:
    """Each round anneals the heats, packs the patterns that look best at the price of an hour, and combines them."""

    def __init__(self, catalogue: Catalogue, number: int = 0) -> None:
        self.catalogue, self.book = catalogue, catalogue.book
        self.network, self.packing = network_of(self.book), new_packing(self.book)
        self.memory, self.dice = new_memory(self.book), new_dice(catalogue.search.seed, number)
        self.growth = 1.0
        self.batch_moves = max(1, BATCH_WORK // (self.packing.regret.size + 20 * len(self.packing.period)))

    def run(self, stop: Stop) -> Iterator[None]:
        while not stop():
            self.recombine(stop)
            yield
            self.growth = min(MOST_GROWTH, self.growth * 1.6)
            self.cool(stop)

    def cool(self, stop: Stop) -> None:
        """Anneal from the chosen heats. Then settle the best ones, at a temperature that only the trace can feel."""
        chosen = self.catalogue.chosen
        walk = new_walk(self.book, patterns_of(chosen), np.array([recipe.cost for recipe in chosen]))
        moves = int(self.growth * min(FIRST_MOVES_PER_CELL * walk.heats.size + 500, 20_000))
        self._anneal(walk, moves, None, stop.share(0.9))
        walk = new_walk(self.book, walk.best, walk.best_cost)
        self._anneal(walk, moves // 5, np.ptp(self.book.heat_cost - self.catalogue.shop.heat_cost), stop.share(0.5))
        self.catalogue.choose([self.repack(alloy, pattern, stop) for alloy, pattern in enumerate(walk.best)])

    def _anneal(self, walk: Walk, moves: int, scale: float | None, stop: Stop) -> None:
        """With no `scale`, the temperature follows the cost for each heat of the best plan so far."""
        batches = max(10, moves // self.batch_moves)
        # A large problem has too few moves for each of its choices to recover from much heat.
        hot = max(COLD, HOT * min(1.0, moves / (FIRST_MOVES_PER_CELL * walk.heats.size)) ** 2)
        for heat in cooling(hot, COLD, batches, stop):
            temperature = heat * (max(0.0, walk.totals[1]) / (1 + walk.best.sum()) if scale is None else scale)
            anneal(self.book, self.network, self.packing, self.memory, walk, self.dice, temperature, moves // batches)

    def repack(self, alloy: int, pattern: Indices, stop: Stop) -> Recipe:
        """Try to pack a pattern better, harder at each visit."""
        book, packing, heats = self.book, self.packing, int(pattern.sum())
        known, orders = self.catalogue.find(alloy, pattern), book.first[alloy + 1] - book.first[alloy]
        if known is not None:
            if stop() or heats >= len(packing.period) or (known.visits and known.cost - known.floor < 1e-9):
                return known
            packing.best[:heats, :orders] = known.packed[1]
        visits = 0 if known is None else known.visits
        moves = min(
            MOST_PACKING_MOVES, FIRST_MOVES_PER_HEAT * min(heats, orders) * 2 ** min(visits, orders // 2 + 1, 20)
        )
        moves = min(moves, int(stop.remaining * MOST_PACKING_MOVES))
        floor, cost = pack(book, self.network, packing, self.dice, alloy, pattern, moves, known is not None)
        recipe = self.catalogue.enter(alloy, pattern, cost, packing.best[:heats, :orders])
        recipe.floor, recipe.visits = floor, visits + 1
        self.memory.cost[recall(book, self.network, self.memory, alloy, pattern)] = recipe.cost
        return recipe

    def recombine(self, stop: Stop) -> None:
        catalogue = self.catalogue
        with suppress(IndexError):
            while not stop():
                alloy, pattern = catalogue.suggested.popleft()
                if pattern.sum() < len(self.packing.period):
                    self.repack(alloy, pattern, stop)
        for _ in range(PRICING_PASSES):
            catalogue.price_hours(self._shortlist(2 * KEPT_PER_ALLOY, hopeful=False), stop)
            if stop():
                return
            self._admit_patterns(stop)
        for recipe in [*self._shortlist(KEPT_PER_ALLOY // 3, hopeful=True), *catalogue.chosen]:
            self.repack(recipe.alloy, recipe.pattern, stop)
        catalogue.choose(catalogue.chosen)
        catalogue.combine(self._shortlist(KEPT_PER_ALLOY, hopeful=False), stop.share(0.5))

    def _shortlist(self, each: int, *, hopeful: bool) -> list[Recipe]:
        """Each alloy's best recipes at the price of their hours, leaving out those that cannot be in a better plan.

        If `hopeful`, a recipe that has had few visits is expected to come nearer to its floor.
        """
        catalogue, prices = self.catalogue, self.catalogue.prices
        recipes = list(catalogue.recipes.values())
        alloy, cost, floor, visits = np.array([(one.alloy, one.cost, one.floor, one.visits) for one in recipes]).T
        alloy = alloy.astype(np.int64)
        score = (
            cost - hopeful * (cost - floor) * 0.7**visits + np.einsum("npf,pf->n", patterns_of(recipes), prices.heat)
        )
        least = np.full(len(catalogue.chosen), np.inf)
        np.minimum.at(least, alloy, score)
        gap = max(0.0, total_cost(catalogue.chosen) - (least.sum() - prices.total))
        return [
            recipes[index] for index in _best_of_each(alloy, score, each) if score[index] <= least[alloy[index]] + gap
        ]

    def _admit_patterns(self, stop: Stop) -> None:
        """Pack the patterns that the annealing met and that look best at the price of their hours, if they are new."""
        memory = self.memory
        slots = np.flatnonzero(memory.alloy >= 0)
        floor, cost = memory.floor[slots], memory.cost[slots]
        hope = np.where(np.isfinite(cost), (floor + cost) / 2, floor)
        hope += np.einsum("npf,pf->n", memory.pattern[slots], self.catalogue.prices.heat)
        admitted = np.zeros(len(self.book.room_kg), dtype=int)
        picked = slots[_best_of_each(memory.alloy[slots], hope, 2 * KEPT_PER_ALLOY)]
        for alloy, pattern in zip(memory.alloy[picked].tolist(), memory.pattern[picked].astype(np.int64), strict=True):
            if admitted[alloy] < NEW_PER_ALLOY and self.catalogue.find(alloy, pattern) is None and not stop():
                admitted[alloy] += 1
                self.repack(alloy, pattern, stop)


def _best_of_each(group: Indices, score: Floats, each: int) -> Indices:
    """The indices of the lowest scores in each group."""
    ranked = np.lexsort((score, group))
    place = np.arange(len(ranked)) - np.searchsorted(group[ranked], group[ranked])
    return ranked[place < each]
