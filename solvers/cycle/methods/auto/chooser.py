"""Chooses heats on an estimate of what they can pour, and takes corrections to that estimate."""

import numpy as np

from solvers.backends.compiled import RngState
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.methods.auto import heat_anneal
from solvers.cycle.methods.auto.alloy_value import NO_KEY, PricedLines, ValueCache
from solvers.cycle.methods.auto.clock import Clock, between
from solvers.cycle.methods.auto.heat_anneal import Cooling, Estimate
from solvers.cycle.methods.auto.heat_moves import MOST_EDITS, Sequences
from solvers.cycle.methods.auto.layout import MOST_HEATS_IN_FURNACE, Layout
from solvers.cycle.methods.auto.lines import Lines

MOST_PRICE_SETS = 8
# Temperatures, and the penalties for a forbidden pair, are shares of a typical heat's worth.
COLD, FIRST_PENALTY, LAST_PENALTY = 0.002, 0.2, 6.0
WORTH_ENTRIES, LOSS_ENTRIES = 2**12, 2**16


class HeatChooser:
    def __init__(self, lines: Lines, prices: Floats, clock: Clock, rng: RngState) -> None:
        self.lines, self.clock, self.rng = lines, clock, rng
        self.longest = MOST_HEATS_IN_FURNACE + len(lines.equipment.lock_alloy)
        self.equipment = lines.equipment._replace(max_heats=np.minimum(lines.equipment.max_heats, self.longest))
        self.code = np.random.default_rng(0).integers(1, 2**40, (lines.alloy_count, len(lines.sizes_kg)))
        self.cache = ValueCache(
            worth_key=np.full(WORTH_ENTRIES, NO_KEY),
            worth=np.zeros((WORTH_ENTRIES, MOST_PRICE_SETS)),
            loss_key=np.full(LOSS_ENTRIES, NO_KEY),
            loss=np.zeros(LOSS_ENTRIES),
            room_kg=np.zeros(int(self.equipment.max_heats.sum()) + len(lines.sizes_kg)),
            work=np.zeros(1, dtype=np.int64),
        )
        self.price_sets: list[tuple[Ints, Floats, float]] = []
        self.rebase(prices)
        self.heat_worth = self._typical_heat_worth()

    def rebase(self, prices: Floats) -> None:
        """Take losses at these prices from now on, and forget those measured so far."""
        self.base_prices = prices
        self.cache.loss_key[:] = NO_KEY
        self._set_prices([self._price_set(prices), *self.price_sets[: MOST_PRICE_SETS - 1]])

    def add_prices(self, prices: Floats) -> None:
        self._set_prices([self.price_sets[0], self._price_set(prices), *self.price_sets[1 : MOST_PRICE_SETS - 1]])

    def unmeasured(self, layout: Layout) -> Flags:
        keys = self.keys(layout)
        return (self.cache.loss_key[keys % LOSS_ENTRIES] != keys) & layout.count.any(axis=1)

    def record_packed(self, layout: Layout, alloys: Flags, net_value: Floats) -> None:
        """Note what a real packing of these alloys was worth at the base prices."""
        liquid = np.zeros(len(alloys))
        heat_anneal.liquid_values(self.priced, self.cache, layout.count, liquid)
        keys, loss = self.keys(layout)[alloys], (liquid - net_value)[alloys]
        entries = keys % LOSS_ENTRIES
        known = np.where(self.cache.loss_key[entries] == keys, self.cache.loss[entries], np.inf)
        self.cache.loss_key[entries], self.cache.loss[entries] = keys, np.minimum(known, loss)

    def keys(self, layout: Layout) -> Ints:
        # Starting from the alloy's own number keeps alloys with no heats apart.
        return (layout.count * self.code).sum(axis=1) + np.arange(len(self.code))

    def estimate(self, layout: Layout) -> float:
        rows, estimate = self._begin(layout)
        cooling = Cooling(1.0, 1.0, 1.0, 1.0, 1.0, False, 0)
        heat_anneal.anneal(self.equipment, rows, self.priced, self.cache, estimate, cooling, self.rng)
        return float(estimate.best[0])

    def anneal(
        self, start: Layout, seconds: float, warmth: float, caution: float, order_only: bool = False
    ) -> Layout | None:
        """The best heats met that break no pair, if any. `warmth` is the first temperature."""
        if not self.equipment.melts.size:
            return start
        rows, estimate = self._begin(start)
        for begin, end, work in self.clock.batches(seconds):
            hot, cold = (self.heat_worth * between(warmth, min(COLD, warmth), share) for share in (begin, end))
            first_penalty, last_penalty = (
                self.heat_worth * between(FIRST_PENALTY, LAST_PENALTY, at**2) for at in (begin, end)
            )
            cooling = Cooling(hot, cold, first_penalty, last_penalty, caution, order_only, work)
            heat_anneal.anneal(self.equipment, rows, self.priced, self.cache, estimate, cooling, self.rng)
        return self._best(estimate)

    def neighbour(self, start: Layout, moves: int) -> Layout | None:
        """The best of the heats that so many random moves from `start` give, if any of them breaks no pair."""
        if not self.equipment.melts.size:
            return None
        rows, estimate = self._begin(start)
        heat_anneal.try_neighbours(self.equipment, rows, self.priced, self.cache, estimate, moves, self.rng)
        return self._best(estimate)

    def _best(self, estimate: Estimate) -> Layout | None:
        if estimate.best[0] == -np.inf:
            return None
        best = zip(estimate.best_heat, estimate.best_length, strict=True)
        return Layout(self.lines, [row[:length].tolist() for row, length in best])

    def _begin(self, layout: Layout) -> tuple[Sequences, Estimate]:
        equipment, alloys = self.equipment, self.lines.alloy_count
        length = np.array([len(row) for row in layout.order], dtype=np.int64)
        heat = np.zeros((len(length), int(equipment.max_heats.max(initial=0))), dtype=np.int64)
        for furnace, row in enumerate(layout.order):
            heat[furnace, : len(row)] = row
        rows = Sequences(
            heat=heat,
            length=length,
            reactor_room=equipment.reactor_heats
            - np.bincount(equipment.reactor, length, len(equipment.reactor_heats)).astype(np.int64),
            size=self.lines.furnace_size,
            open_heats=layout.count.copy(),
            code=self.code,
            key=self.keys(layout),
            totals=np.array([layout.cost, layout.breaches], dtype=float),
            edits=np.zeros((MOST_EDITS, 4), dtype=np.int64),
            edit_count=np.zeros(1, dtype=np.int64),
        )
        self.cache.worth_key[:] = NO_KEY
        total = self.priced.minutes_value.copy()
        worth = np.zeros((alloys, len(total)))
        return rows, Estimate(np.full(alloys, NO_KEY), worth, total, np.full(1, -np.inf), heat.copy(), length.copy())

    def _price_set(self, prices: Floats) -> tuple[Ints, Floats, float]:
        return self.lines.ranked(prices), self.lines.net_value(prices), float((prices * self.lines.limit_min).sum())

    def _set_prices(self, price_sets: list[tuple[Ints, Floats, float]]) -> None:
        lines, self.price_sets = self.lines, price_sets
        order, net_value, minutes_value = (np.array(part) for part in zip(*price_sets, strict=True))
        alloy_lines = np.searchsorted(lines.alloy[order[0]], np.arange(lines.alloy_count + 1))
        self.priced = PricedLines(
            order,
            net_value,
            minutes_value,
            alloy_lines,
            lines.weight_kg,
            lines.allotted,
            lines.all_or_none,
            lines.least_size,
            lines.sizes_kg,
        )

    def _typical_heat_worth(self) -> float:
        """The scale of the annealing temperatures: what a heat costs, plus what it pours net of minutes."""
        lines, equipment = self.lines, self.equipment
        gain = np.where(lines.required, 0.0, np.maximum(lines.net_value(self.base_prices), 0.0)) * lines.quantity
        total_kg = (lines.weight_kg * lines.quantity)[gain > 0].sum()
        furnaces = max(len(equipment.reactor), 1)
        share = min(
            equipment.capacity_kg.sum() / furnaces / max(total_kg, 1e-9), 1 / max(len(set(lines.alloy[gain > 0])), 1)
        )
        return float(gain.sum() * share + (equipment.heat_cost + equipment.economy).sum() / furnaces) or 1.0
