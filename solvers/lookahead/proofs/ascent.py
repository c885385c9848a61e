"""The search for prices that raise the priced bound: subgradient steps, each price at its own scale (Adam)."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats
from solvers.cycle.methods.common.relaxing import economic_loops
from solvers.lookahead.proofs.priced import PricedRelaxation, Prices
from solvers.lookahead.proofs.shares import Shares

MOMENTUM, MEMORY = 0.6, 0.95
HIGHEST_PRICE = 1e18  # they rise without end where no plan exists
SHRINKING = 0.15  # of the steps' size over a climb, beside a straight fall to nothing
MOST_PRICES = 1_000_000  # cycles times furnaces times alloys


def can_be_priced(shares: Shares) -> bool:
    return 0 < shares.locks.size <= MOST_PRICES


class Ascent:
    """`prices` are the best so far, and `bound` is what they prove. Steps are scaled to `heat_cost`, a rough one."""

    def __init__(self, shares: Shares, heat_cost: float) -> None:
        self.priced, self.bound, equipment = PricedRelaxation(shares), -math.inf, shares.equipment
        self._step_seconds = 0.0
        cycles, furnaces, _ = shares.locks.shape
        cost_per_kg = heat_cost / shares.capacity_kg.mean()
        metal_cost = cost_per_kg * np.minimum(shares.kg, 1e3 * shares.capacity_kg.max())
        cycle_cost = min(cost_per_kg * equipment.limits[:, -1].max(), metal_cost.sum()) + heat_cost
        is_followed = np.bincount(self.priced.before, minlength=shares.locks.shape[2]) > 0
        loops = economic_loops(equipment.economic & ~equipment.forbidden)
        is_looped = loops[loops.sum(axis=1) > 1].any(axis=0)
        # A price on economies that is above what a heat has left to pay would make empty heats worth melting.
        left_to_pay = np.maximum(0.0, equipment.net_heat_cost - equipment.economy[:, None])
        economy = np.minimum(equipment.economy[:, None], left_to_pay) * is_followed
        # A limit that few items use is worth no more than moving one of them.
        needs, users = shares.needs, np.bincount(shares.needs.column, minlength=shares.needs.width)
        mean_cost = np.bincount(needs.column, metal_cost[needs.row] + 0.1 * heat_cost, needs.width) / np.maximum(
            users, 1
        )
        load_cost = np.where(self.priced.is_wide, cycle_cost, np.minimum(mean_cost, cycle_cost))
        # Below its scale a price moves by equal amounts, and above it by equal factors.
        scale = Prices(
            item=0.3 * metal_cost + 0.02 * heat_cost,
            load=np.tile(0.3 * load_cost, (cycles, 1)),
            furnace=np.full((cycles, furnaces), 0.15 * heat_cost),
            reactor=np.full(shares.reactor_heats.shape, 0.15 * heat_cost),
            run=economy / 2,
            start=economy * is_looped / 20,
        )
        self._shapes, self._ends = [part.shape for part in scale], np.cumsum([part.size for part in scale])[:-1]
        self._scale = _flat(scale)
        self._best = _flat(
            Prices(metal_cost, 0 * scale.load, 0 * scale.furnace, 0 * scale.reactor, economy / 2, 0 * economy)
        )

    @property
    def prices(self) -> Prices:
        return self._shaped(self._best)

    def begin(self, stop: Stop, on_bound: Callable[[float], object]) -> None:
        """Find rough prices in a few long steps, unless that is done."""
        if self.bound == -math.inf:
            self._climb(50, 0.6, stop, on_bound)

    def converge(self, stop: Stop, on_bound: Callable[[float], object]) -> None:
        """Climb for ever longer, until that gains little for the time that is left."""
        self.begin(stop, on_bound)
        for steps in (150, 400, 1000, 2500):
            before, began = self.bound, stop.elapsed
            self._climb(steps, 0.25, stop, on_bound)
            has_time = stop.remaining > 15 * (stop.elapsed - began)
            if self.bound - before <= (0.002 if has_time else 0.01) * max(abs(self.bound), 10):
                return

    def _climb(self, steps: int, first_step: float, stop: Stop, on_bound: Callable[[float], object]) -> None:
        """Take these steps from the best prices. They shrink with the steps or the time, whichever runs out first."""
        prices, mean, square = self._best, np.zeros_like(self._best), np.zeros_like(self._best)
        seconds = max(stop.remaining, 1e-9)
        for step in range(1, steps + 1):
            if stop() or stop.remaining < self._step_seconds:
                return
            began = stop.elapsed
            bound, slopes = self.priced.bound(self._shaped(prices))
            if bound > self.bound:
                self.bound, self._best = bound, prices
                on_bound(bound)
            self._step_seconds = stop.elapsed - began
            slope = _flat(slopes)
            slope[(prices <= 0) & (slope < 0)] *= 0.1
            mean += (1 - MOMENTUM) * (slope - mean)
            square += (1 - MEMORY) * (slope**2 - square)
            direction = mean / (1 - MOMENTUM**step) / (np.sqrt(square / (1 - MEMORY**step)) + 1e-9)
            done = max(step / steps, 1 - stop.remaining / seconds)
            size = first_step * SHRINKING**done * (1.02 - done)
            prices = np.clip((self._scale + prices) * np.exp(size * direction) - self._scale, 0, HIGHEST_PRICE)

    def _shaped(self, flat: Floats) -> Prices:
        parts = np.split(flat, self._ends)
        return Prices(*(part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)))


def _flat(prices: Prices) -> Floats:
    return np.concatenate([part.ravel() for part in prices], dtype=float)
