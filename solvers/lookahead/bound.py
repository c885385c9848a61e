"""Proved lower bounds on a look-ahead's objective. Each step is tighter and slower than the last."""

import math
from collections.abc import Callable

import numpy as np

from solvers import mip
from solvers.base import OPTIMAL_GAP, TOLERANCE
from solvers.cycle.arrays import Flags
from solvers.lookahead.ascent import Ascent
from solvers.lookahead.packing import count_lots, pack
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem
from solvers.lookahead.relaxation import order_heats, pooled
from solvers.lookahead.shares import Shares, shares_of
from solvers.stop import Stop

# Pairs of item and heat: HiGHS settles the first at once, and may settle the second.
TINY, SMALL = 150, 3000
MOST_POURS, MOST_HEAT_COUNTS = 8000, 6000  # in a model for HiGHS
# Steps of the ascent, and the size of the first.
CLIMBS = ((60, 0.5), (200, 0.25))
BOUND_FIRST: dict[str, str | float | bool] = {
    **mip.NO_HEURISTICS,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 1,
}


def prove_bound(
    problem: Problem,
    stop: Stop,
    on_bound: Callable[[float], object],
    best: Callable[[], Plan | None] = lambda: None,
) -> None:
    """Report ever higher bounds, on one core, until `stop`, until `best()` meets one, or until no more can be proved.

    Where `stop` counts iterations, only the steps that are repeatable are taken.
    """
    proof = _Proof(problem, stop, on_bound, best)
    shares = shares_of(problem)
    proof.take(_plain_bound(shares))
    if not shares.locks.size or proof.stop():
        return
    lots = count_lots(shares)
    if lots <= TINY and _solve_packed(problem, shares, proof, proof.stop.share(0.8)):
        return
    heat_cost = float(shares.equipment.heat_cost.mean()) or 0.1 * proof.bound / max(len(shares.item), 1) or 1.0
    ascent = Ascent(shares, heat_cost)
    for steps, first_step in CLIMBS:
        ascent.climb(steps, first_step, proof.stop, proof.take)
    if stop.iterations is not None or proof.stop():
        return
    kept = _likely_pours(shares, ascent, heat_cost)
    if kept.sum() > MOST_POURS or shares.locks.size > MOST_HEAT_COUNTS:
        ascent.climb(2000, 0.2, proof.stop, proof.take)
        return
    relaxation = pooled(shares, kept)
    order_heats(relaxation, shares)
    mip.solve(relaxation.model, proof.stop.share(0.3 if lots <= SMALL else 1), options=BOUND_FIRST, on_bound=proof.take)
    if lots <= SMALL:
        _solve_packed(problem, shares, proof, proof.stop)


class _Proof:
    """The highest bound so far, and a stop that also comes when the best plan meets it."""

    def __init__(
        self, problem: Problem, stop: Stop, on_bound: Callable[[float], object], best: Callable[[], Plan | None]
    ) -> None:
        self.problem, self.on_bound, self.best, self.bound = problem, on_bound, best, -math.inf
        self.stop = Stop(stop.seconds, None, lambda: stop.cancelled() or self._is_met(), stop.started)

    def take(self, bound: float) -> None:
        if self.bound < bound < math.inf:
            self.bound = bound
            self.on_bound(bound)

    def _is_met(self) -> bool:
        plan = self.best()
        if plan is None or plan.objective is None:
            return False
        return plan.objective - self.bound <= max(TOLERANCE, OPTIMAL_GAP * abs(plan.objective))


def _plain_bound(shares: Shares) -> float:
    """Each item in its cheapest cycle, and heats that cost nothing unless their economy is the greater."""
    equipment = shares.equipment
    least = equipment.heat_cost - equipment.economy * equipment.economic.any()
    heats = (least * shares.locks.sum(axis=2) + np.minimum(least, 0) * shares.furnace_heats).sum()
    return float(shares.fixed_cost + shares.cost.min(axis=1).sum() + heats)


def _likely_pours(shares: Shares, ascent: Ascent, heat_cost: float) -> Flags:
    """The pours that would be worth making without heats or minutes. Relaxing the others loses little."""
    prices = ascent.prices
    cost = shares.cost[:, :-1] + np.einsum("il,tl->it", shares.needs, prices.load * shares.load_per_unit)
    return shares.cost[:, :-1] < (cost.min(axis=1) + 2 * prices.item + 2 * heat_cost)[:, None]


def _solve_packed(problem: Problem, shares: Shares, proof: _Proof, stop: Stop) -> bool:
    relaxation = pooled(shares, np.isfinite(shares.cost[:, :-1]))
    order_heats(relaxation, shares)
    pack(relaxation, shares, problem)
    return mip.solve(relaxation.model, stop, options=mip.NO_HEURISTICS, on_bound=proof.take).status == "optimal"
