"""The subsearch of `auto` that looks for better plans."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.backends.mip.model import Floats, Indices
from solvers.backends.threads import cooling
from solvers.core.stop import Stop
from solvers.daily.methods.annealing import HeatState, anneal, look_up, new_cache, new_state
from solvers.daily.methods.order_table import network_of, new_packing
from solvers.daily.methods.patterns import PackedPattern, PatternStore, patterns_of, total_cost
from solvers.daily.methods.repacking import pack

FIRST_MOVES_PER_CELL, MOST_GROWTH = 30, 16
HOT, COLD = 0.1, 0.003
FIRST_MOVES_PER_HEAT = 400
MOST_PACKING_MOVES = 400_000
BATCH_WORK = 3 * 10**5
PRICING_PASSES, NEW_PER_ALLOY, KEPT_PER_ALLOY = 4, 3, 12


class Improver:
    """Each round anneals the heats, packs the patterns that look best at the price of an hour, and combines them."""

    def __init__(self, store: PatternStore, number: int = 0) -> None:
        self.store, self.table = store, store.table
        self.network, self.packing = network_of(self.table), new_packing(self.table)
        self.cache, self.rng = new_cache(self.table), new_rng(store.search.seed, number)
        self.growth = 1.0
        self.batch_moves = max(1, BATCH_WORK // (self.packing.regret.size + 20 * len(self.packing.period)))

    def run(self, stop: Stop) -> Iterator[None]:
        while not stop():
            self.recombine(stop)
            yield
            self.growth = min(MOST_GROWTH, self.growth * 1.6)
            self.cool(stop)

    def cool(self, stop: Stop) -> None:
        """Anneal from the chosen heats. Then anneal the best ones so coldly that only ties in cost are changed."""
        chosen = self.store.chosen
        state = new_state(self.table, patterns_of(chosen), np.array([entry.cost for entry in chosen]))
        moves = int(self.growth * min(FIRST_MOVES_PER_CELL * state.heats.size + 500, 20_000))
        self._anneal(state, moves, None, stop.share(0.9))
        state = new_state(self.table, state.best, state.best_cost)
        self._anneal(state, moves // 5, np.ptp(self.table.heat_cost - self.store.arrays.heat_cost), stop.share(0.5))
        self.store.choose([self.repack(alloy, pattern, stop) for alloy, pattern in enumerate(state.best)])

    def _anneal(self, state: HeatState, moves: int, scale: float | None, stop: Stop) -> None:
        """With no `scale`, the temperature follows the cost for each heat of the best plan so far."""
        batches = max(10, moves // self.batch_moves)
        # A large problem has too few moves for each of its choices to recover from much heat.
        hot = max(COLD, HOT * min(1.0, moves / (FIRST_MOVES_PER_CELL * state.heats.size)) ** 2)
        for heat in cooling(hot, COLD, batches, stop):
            temperature = heat * (max(0.0, state.totals[1]) / (1 + state.best.sum()) if scale is None else scale)
            anneal(self.table, self.network, self.packing, self.cache, state, self.rng, temperature, moves // batches)

    def repack(self, alloy: int, pattern: Indices, stop: Stop) -> PackedPattern:
        """Try to pack a pattern better, harder at each visit."""
        table, packing, heats = self.table, self.packing, int(pattern.sum())
        known, orders = self.store.find(alloy, pattern), table.first[alloy + 1] - table.first[alloy]
        if known is not None:
            if stop() or heats >= len(packing.period) or (known.visits and known.cost - known.relaxed_cost < 1e-9):
                return known
            packing.best[:heats, :orders] = known.packed[1]
        visits = 0 if known is None else known.visits
        moves = min(
            MOST_PACKING_MOVES, FIRST_MOVES_PER_HEAT * min(heats, orders) * 2 ** min(visits, orders // 2 + 1, 20)
        )
        moves = min(moves, int(stop.remaining * MOST_PACKING_MOVES))
        relaxed_cost, cost = pack(table, self.network, packing, self.rng, alloy, pattern, moves, known is not None)
        entry = self.store.enter(alloy, pattern, cost, packing.best[:heats, :orders])
        entry.relaxed_cost, entry.visits = relaxed_cost, visits + 1
        self.cache.cost[look_up(table, self.network, self.cache, alloy, pattern)] = entry.cost
        return entry

    def recombine(self, stop: Stop) -> None:
        store = self.store
        with suppress(IndexError):
            while not stop():
                alloy, pattern = store.suggested.popleft()
                if pattern.sum() < len(self.packing.period):
                    self.repack(alloy, pattern, stop)
        for _ in range(PRICING_PASSES):
            store.price_hours(self._shortlist(2 * KEPT_PER_ALLOY, hopeful=False), stop)
            if stop():
                return
            self._admit_patterns(stop)
        for entry in [*self._shortlist(KEPT_PER_ALLOY // 3, hopeful=True), *store.chosen]:
            self.repack(entry.alloy, entry.pattern, stop)
        store.choose(store.chosen)
        store.combine(self._shortlist(KEPT_PER_ALLOY, hopeful=False), stop.share(0.5))

    def _shortlist(self, each: int, *, hopeful: bool) -> list[PackedPattern]:
        """Each alloy's best entries at the price of their hours, leaving out those that cannot be in a better plan.

        If `hopeful`, an entry that has had few visits is expected to come nearer to its relaxed cost.
        """
        store, prices = self.store, self.store.prices
        entries = list(store.entries.values())
        alloy, cost, relaxed_cost, visits = np.array(
            [(one.alloy, one.cost, one.relaxed_cost, one.visits) for one in entries]
        ).T
        alloy = alloy.astype(np.int64)
        score = (
            cost
            - hopeful * (cost - relaxed_cost) * 0.7**visits
            + np.einsum("npf,pf->n", patterns_of(entries), prices.heat)
        )
        least = np.full(len(store.chosen), np.inf)
        np.minimum.at(least, alloy, score)
        gap = max(0.0, total_cost(store.chosen) - (least.sum() - prices.total))
        return [
            entries[index] for index in _best_of_each(alloy, score, each) if score[index] <= least[alloy[index]] + gap
        ]

    def _admit_patterns(self, stop: Stop) -> None:
        """Pack the patterns that the annealing tried and that look best at the price of their hours, if new."""
        cache = self.cache
        slots = np.flatnonzero(cache.alloy >= 0)
        relaxed_cost, cost = cache.relaxed_cost[slots], cache.cost[slots]
        hope = np.where(np.isfinite(cost), (relaxed_cost + cost) / 2, relaxed_cost)
        hope += np.einsum("npf,pf->n", cache.pattern[slots], self.store.prices.heat)
        admitted = np.zeros(len(self.table.room_kg), dtype=int)
        picked = slots[_best_of_each(cache.alloy[slots], hope, 2 * KEPT_PER_ALLOY)]
        for alloy, pattern in zip(cache.alloy[picked].tolist(), cache.pattern[picked].astype(np.int64), strict=True):
            if admitted[alloy] < NEW_PER_ALLOY and self.store.find(alloy, pattern) is None and not stop():
                admitted[alloy] += 1
                self.repack(alloy, pattern, stop)


def _best_of_each(group: Indices, score: Floats, each: int) -> Indices:
    """The indices of the lowest scores in each group."""
    ranked = np.lexsort((score, group))
    place = np.arange(len(ranked)) - np.searchsorted(group[ranked], group[ranked])
    return ranked[place < each]
