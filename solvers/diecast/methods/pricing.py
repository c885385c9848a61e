"""A bound and a starting point from prices on demand, hours, carry-overs, tools and the crew.

Once these have prices in place of limits, each campaign is worth running or not on its own. Any prices prove a bound:
what the limits are worth, plus the profit of every campaign that has one. Good prices are found by gradient steps,
with each campaign chosen by degrees so that the gradient is smooth.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.stop import Stop
from solvers.diecast.arrays import DiecastArrays, tolerated
from solvers.diecast.methods.annealing import Cooling
from solvers.diecast.methods.campaigns import Limits, choose_campaigns, list_campaigns
from solvers.diecast.schedule import Mounting, within_limits

# Steps, softness, loyalty and losses are fractions of what a typical setup is worth.
STEP, SOFTNESS = Cooling(first=0.08, last=0.0005), Cooling(first=0.04, last=0.002)
SETTLING_STEP, SETTLING_SOFTNESS, MOST_LOYALTY = 0.004, 0.01, 0.2
FIRST_LOT_PRICE = 0.02
PROMISING_LOSS = 0.05
CHOSEN_SHARE = 0.3
MEMORY = 0.9  # how much of each running mean outlasts a round


class Pricing:
    """The prices of one problem, kept in one vector of which each `Limits` is a view."""

    def __init__(self, arrays: DiecastArrays, setup_worth: float) -> None:
        self._arrays, self._worth, self._campaigns = arrays, setup_worth, list_campaigns(arrays)
        parts, machines, periods = arrays.shape
        self._shapes = (parts, 2 * periods), (machines, periods), (machines, periods), (parts, periods), (periods,)
        self._ends = np.cumsum([np.prod(shape) for shape in self._shapes])
        vectors = np.zeros((9, self._ends[-1]))
        self._prices, self._limits, self._used, self._lowest, self._highest, self._unit, self._level = vectors[:7]
        self._slope, self._spread = vectors[7:]
        self._views = self._view(self._prices), self._view(self._limits), self._view(self._used)
        self._round = 0
        self._level_slope = self._level_spread = 0.0
        self._set_limits()
        self._set_scales()

    def _view(self, vector: np.ndarray) -> Limits:
        pieces = np.split(vector, self._ends[:-1])
        return Limits(*(piece.reshape(shape) for piece, shape in zip(pieces, self._shapes, strict=True)))

    def _set_limits(self) -> None:
        """Initial stock meets minimum demand for as long as nothing else could take it. The rest is spare."""
        arrays, limits, held = self._arrays, self._views[1], self._campaigns.held
        further = arrays.most_delivered - arrays.demand_min
        firm = np.where(further.cumsum(axis=1) == further, arrays.demand_min, 0.0)
        met = np.diff(np.minimum(firm.cumsum(axis=1), arrays.initial_stock[:, None]), prepend=0)
        self._spare_stock, self._held_to_end = arrays.initial_stock - met.sum(axis=1), arrays.holding_cost.sum(axis=1)
        self._held = np.tile(held, 2)
        self._earnings = (arrays.margin * (arrays.demand_min + further) - held * met).sum()
        self._earnings -= self._spare_stock @ self._held_to_end
        limits.lots[:] = np.hstack([arrays.demand_min - met, further])
        limits.hours[:], limits.carry_overs[:], limits.tools[:] = tolerated(arrays.hours), 1, arrays.tools[:, None]
        most_crew_hours = arrays.setup_crew_hours.sum()
        limits.crew_hours[:] = np.minimum(tolerated(arrays.crew_hours), most_crew_hours)
        self._highest[:] = np.inf
        self._view(self._highest).lots[:, arrays.shape[2] :] = arrays.margin
        self._view(self._lowest).lots[:] = self._held - self._held_to_end[:, None]

    def _set_scales(self) -> None:
        """A unit of each price changes a campaign's profit by about the worth of a setup."""
        arrays, unit, level = self._arrays, self._view(self._unit), self._view(self._level)
        hours = max(arrays.hours.mean(), 1e-9)
        pieces = np.minimum(arrays.most_delivered.mean(axis=1), arrays.most_pieces.max(axis=(1, 2)))
        unit.lots[:] = 1 / np.maximum(1.0, pieces)[:, None]
        unit.hours[:], unit.carry_overs[:], unit.tools[:] = 1 / hours, 1, 1
        unit.crew_hours[:] = 1 / max(arrays.setup_crew_hours[arrays.fits].mean(), 1e-9)
        self._unit *= self._worth
        quickest = np.where(arrays.fits, arrays.piece_hours, arrays.piece_hours.max()).min(axis=1)
        level.hours[:], level.lots[:] = 1, quickest[:, None]
        self._level *= self._worth / hours
        self._view(self._prices).lots[:] = FIRST_LOT_PRICE * unit.lots
        self._move(0.0)

    def improve(self, rounds: int, stop: Stop) -> None:
        for progress in _progress(rounds, stop):
            self._step(STEP.at(progress), SOFTNESS.at(progress), loyalty=0.0)

    def bound(self) -> float:
        """What the present prices prove, with every campaign priced afresh."""
        self._campaigns.due[:] = 0
        from_stock = self._choose(SOFTNESS.last, SETTLING_STEP, loyalty=0.0, memory=1.0)
        prices, limits, _ = self._views
        # Demand is owed, where the other limits are there to be used, so its worth counts against the bound.
        worth = (self._prices * self._limits).sum() - 2 * (prices.lots * limits.lots).sum()
        return float(self._earnings + worth + from_stock + np.maximum(0.0, self._campaigns.profit).sum())

    def promising_routes(self) -> np.ndarray:
        """By part and machine, whether some campaign comes close to paying."""
        spans = self._campaigns.spans[self._campaigns.profit > -PROMISING_LOSS * self._worth]
        routes = np.zeros_like(self._arrays.fits)
        routes[spans["part"], spans["machine"]] = True
        return routes

    def settle(self, rounds: int, stop: Stop) -> Mounting:
        """Favour the chosen campaigns more and more, until most are chosen wholly or not at all."""
        for progress in _progress(rounds, stop):
            self._step(SETTLING_STEP, SETTLING_SOFTNESS, MOST_LOYALTY * progress**2)
        mounting, share = Mounting.bare(self._arrays), self._campaigns.share
        chosen = np.flatnonzero(share > CHOSEN_SHARE)
        for part, machine, first, last, set_up in self._campaigns.spans[chosen[share[chosen].argsort()]].tolist():
            mounting.runs[part, machine, first : last + 1] = True
            mounting.carried[machine, first + set_up : last + 1] = part
        return within_limits(self._arrays, mounting)

    def _choose(self, softness: float, step: float, loyalty: float, memory: float) -> float:
        """Work out what is used at these prices, and return what the spare stock earns."""
        prices, limits, used = self._views
        worth = prices.lots - self._held + self._held_to_end[:, None]
        order = np.argsort(-worth, axis=1)
        self._used[:] = from_stock = 0.0
        if self._spare_stock.any():
            sizes = np.take_along_axis(limits.lots * (worth > 0), order, axis=1)
            taken = np.clip(self._spare_stock[:, None] - sizes.cumsum(axis=1) + sizes, 0.0, sizes)
            np.put_along_axis(used.lots, order, taken, axis=1)
            from_stock = (used.lots * worth).sum()
        scaled = self._worth * softness, self._worth * step, self._worth * loyalty
        choose_campaigns(self._campaigns, prices, limits, used, order, self._round, *scaled, memory)
        return from_stock

    def _step(self, step: float, softness: float, loyalty: float) -> None:
        """One step of Adam. Hours and the pieces made in them also move together, which they would be slow to do."""
        self._choose(softness, step, loyalty, MEMORY)
        self._round += 1
        excess = self._used - self._limits
        excess[: self._ends[0]] *= -1
        excess[np.where(excess > 0, self._prices >= self._highest, self._prices <= self._lowest)] = 0.0
        fresh = max(1 - MEMORY, 1 / self._round)
        self._slope += (1 - MEMORY) * (excess - self._slope)
        self._spread += fresh * (excess**2 - self._spread)
        level = self._level * ((self._prices > self._lowest) & (self._prices < self._highest))
        overall = excess @ level
        self._level_slope += (1 - MEMORY) * (overall - self._level_slope)
        self._level_spread += fresh * (overall**2 - self._level_spread)
        together = self._level_slope / np.sqrt(self._level_spread + 1e-30)
        self._move(step * (self._unit * self._slope / np.sqrt(self._spread + 1e-30) + together * level))

    def _move(self, change: np.ndarray | float) -> None:
        np.minimum(np.maximum(self._prices + change, self._lowest), self._highest, out=self._prices)


def _progress(rounds: int, stop: Stop) -> Iterator[float]:
    """How far each round is from the first to the last. The clock does not steer a search that must repeat exactly."""
    for done in range(rounds):
        if stop():
            return
        yield max(done / rounds, stop.elapsed / stop.seconds if stop.iterations is None else 0.0)
