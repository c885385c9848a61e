"""The best quantities for a mounting, as a network: machine hours turn into pieces, which flow on through stock.

A shortfall arc at a penalty lets any mounting be priced, even one that misses minimum demand.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.stop import Stop
from solvers.diecast.arrays import DiecastArrays, tolerated
from solvers.diecast.methods import simplex
from solvers.diecast.methods.pivoting import WHOLE, finish, make_whole, set_all_bounds
from solvers.diecast.methods.simplex import GROUND, Network
from solvers.diecast.schedule import Mounting, Schedule

FORBIDDING = 1e3


@dataclass(frozen=True)
class RelaxedBound:
    """Bounds on every plan, found by leaving out setups, tools and the crew."""

    bound: float
    pieces_short: float


class Flows:
    """The arcs of one problem. Each `solve` starts afresh from them, so threads can share this."""

    def __init__(self, arrays: DiecastArrays) -> None:
        self.arrays = arrays
        parts, machines, periods = arrays.shape
        self._blocks: list[np.ndarray] = []
        stores = 1 + np.arange(parts * periods).reshape(parts, periods)
        cells = 1 + stores.size + np.arange(machines * periods).reshape(machines, periods)
        next_stores = np.where(np.arange(periods) < periods - 1, stores + 1, GROUND)
        piece_hours, most = _mean_by_part(arrays, arrays.piece_hours), arrays.most_delivered
        size = np.maximum(piece_hours, 1e-6)[:, None]
        part, machine = self._routes = np.nonzero(arrays.fits)
        hours = arrays.piece_hours[part, machine][:, None]

        self.run_arcs = np.full(arrays.shape, -1)
        self.run_arcs[part, machine] = self._add(
            stores[part],
            1,
            upper=arrays.most_pieces[part, machine],
            head=np.where(hours > 0, cells[machine], GROUND),
            head_gain=hours,
            scale=size[part],
        )
        self.idle_arcs = self._add(cells, 1, upper=tolerated(arrays.hours), scale=1)
        self._delivery_arcs = self._add(
            stores, -1, lower=arrays.demand_min, upper=most, cost=-arrays.margin, scale=size
        )
        self._shortfall_arcs = self._add(stores, 1, upper=arrays.demand_min, shortfall=True, scale=size)
        most_stock = (arrays.initial_stock + most.sum(axis=1))[:, None]
        self._add(stores, -1, upper=most_stock, cost=arrays.holding_cost, head=next_stores, head_gain=1, scale=size)
        self._arcs = np.concatenate(self._blocks, dtype=simplex.ARC)
        self._opening = np.where(np.arange(periods) == 0, -arrays.initial_stock[:, None], 0.0)

        earning = (arrays.margin.max(axis=1) > 0) & (piece_hours > 0)
        self.hour_worth = (
            float(np.median(arrays.margin.max(axis=1)[earning] / piece_hours[earning])) if earning.any() else 0.0
        )
        lot = np.maximum(1.0, most.mean(axis=1))
        burden = self.hour_worth * piece_hours + 2 * arrays.holding_cost.mean(axis=1)
        burden += _mean_by_part(arrays, arrays.setup_cost) / lot
        self._burden = np.maximum(burden, 0.1 * burden.mean() or 1.0)
        # Equal costs would let the simplex go round in circles, and make pieces that nobody takes.
        self._tie_breaks = np.random.default_rng(0).uniform(1e-8, 1e-7, (len(part), periods)) * self._burden[part, None]

    def _add(self, tails: np.ndarray, gain: int, **fields: np.ndarray | float) -> np.ndarray:
        block = np.zeros(tails.shape, simplex.ARC)
        for name, values in {"tail": tails, "tail_gain": gain, **fields}.items():
            block[name] = values
        first = sum(map(len, self._blocks))
        self._blocks.append(block.ravel())
        return first + np.arange(block.size).reshape(block.shape)

    def solve(
        self, mounting: Mounting, strictness: float | np.ndarray, stop: Stop, spare_pieces: int = 0
    ) -> Network | None:
        """The optimal flows, or None if time runs out. Each run keeps back the hours of `spare_pieces`."""
        arrays, arcs = self.arrays, self._priced_arcs(strictness)
        arcs["upper"][self.run_arcs[self._routes]] *= mounting.runs[self._routes]
        taken = (
            mounting.setups * arrays.setup_hours[..., None]
            + mounting.runs * spare_pieces * arrays.piece_hours[..., None]
        )
        arcs["lower"][self.idle_arcs] = np.minimum(taken.sum(axis=0), arrays.hours)
        return self._optimum(arcs, arrays.hours, stop)

    def short_periods(self, net: Network) -> np.ndarray:
        return (net.arcs["flow"][self._shortfall_arcs] > WHOLE).any(axis=0)

    def sales_bound(self) -> float:
        """The margin if every delivery were at its best and nothing cost anything."""
        arrays = self.arrays
        return float(np.maximum(arrays.margin * arrays.demand_min, arrays.margin * arrays.most_delivered).sum())

    def relax(self, stop: Stop) -> RelaxedBound | None:
        arcs, hours = self._priced_arcs(FORBIDDING), tolerated(self.arrays.hours)
        if (net := self._optimum(arcs, hours, stop)) is None:
            return None
        arcs["cost"][self.run_arcs[self._routes]] = 0.0
        bound = -self._dual_cost(arcs, hours, net)
        # The same prices give a lower bound on the penalties alone.
        arcs["cost"] *= arcs["shortfall"]
        return RelaxedBound(bound, max(0.0, self._dual_cost(arcs, hours, net) / arcs["cost"].max()))

    def schedule(self, mounting: Mounting, stop: Stop) -> Schedule | None:
        """Whole pieces for a mounting, with as little shortfall as can be found."""
        best = None
        for spare_pieces in (0, 1):
            if (net := self.solve(mounting, FORBIDDING, stop, spare_pieces)) is None:
                break
            fractional_shortfall = net.tally[0]["shortfall"]
            if spare_pieces:
                self._round_up(net, mounting)
            if not make_whole(net, self.run_arcs.T[mounting.runs.T][::-1].copy(), stop):
                continue
            flow = np.rint(net.arcs["flow"])
            pieces = np.where(mounting.runs, flow[self.run_arcs], 0.0)
            found = Schedule(mounting, pieces, flow[self._delivery_arcs] - flow[self._shortfall_arcs])
            if best is None or found.shortfall(self.arrays).sum() < best.shortfall(self.arrays).sum():
                best = found
            if fractional_shortfall > WHOLE or not best.shortfall(self.arrays).any():
                break
        return best

    def _round_up(self, net: Network, mounting: Mounting) -> None:
        """Hand back the spare hours, which are enough to raise every run to a whole number."""
        lower, upper = net.arcs["lower"].copy(), net.arcs["upper"].copy()
        runs = self.run_arcs[mounting.runs]
        lower[runs] = np.ceil(net.arcs["flow"][runs] - WHOLE)
        setup_hours = (mounting.setups * self.arrays.setup_hours[..., None]).sum(axis=0)
        lower[self.idle_arcs] = np.minimum(setup_hours, self.arrays.hours)
        set_all_bounds(net, lower[: len(self._arcs)], upper[: len(self._arcs)])

    def _priced_arcs(self, strictness: float | np.ndarray) -> np.ndarray:
        arcs, periods = self._arcs.copy(), self.arrays.shape[2]
        arcs["cost"][self.run_arcs[self._routes]] = self._tie_breaks
        # A shortfall costs a little less each period, so that it is put where the pieces are due.
        penalty = strictness * self._burden[:, None] * np.linspace(1.01, 1, periods)
        arcs["cost"][self._shortfall_arcs] = np.maximum(0, self.arrays.margin.max(axis=1, keepdims=True)) + penalty
        return arcs

    def _supply(self, hours: np.ndarray) -> np.ndarray:
        return np.concatenate([self._opening.ravel(), hours.ravel()])

    def _optimum(self, arcs: np.ndarray, hours: np.ndarray, stop: Stop) -> Network | None:
        first_basis = np.concatenate([self._delivery_arcs.ravel(), self.idle_arcs.ravel()])
        net = simplex.assemble(arcs, first_basis, self._supply(hours))
        set_all_bounds(net, arcs["lower"].copy(), arcs["upper"].copy())
        return net if finish(net, stop) else None

    def _dual_cost(self, arcs: np.ndarray, hours: np.ndarray, net: Network) -> float:
        """A lower limit on the cost that any prices prove, so it does not rest on the simplex being right."""
        price = net.nodes["price"][: len(net.nodes) // 2]
        reduced = arcs["cost"] - arcs["tail_gain"] * price[arcs["tail"]] - arcs["head_gain"] * price[arcs["head"]]
        cheapest = np.minimum(reduced * arcs["lower"], reduced * arcs["upper"])
        return float((price[1:] * self._supply(hours)).sum() + cheapest.sum())


def _mean_by_part(arrays: DiecastArrays, by_route: np.ndarray) -> np.ndarray:
    return (by_route * arrays.fits).sum(axis=1) / np.maximum(1, arrays.fits.sum(axis=1))
