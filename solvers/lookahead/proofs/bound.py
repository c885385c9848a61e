"""Proved lower bounds on a look-ahead's objective. Each step is tighter and slower than the last."""

import math
from collections.abc import Callable

from solvers.backends import mip
from solvers.core.base import OPTIMAL_GAP, TOLERANCE
from solvers.core.stop import Stop
from solvers.cycle.methods.common.relaxing import BOUND_FIRST
from solvers.lookahead.check import check
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem
from solvers.lookahead.proofs.ascent import Ascent, can_be_priced
from solvers.lookahead.proofs.by_alloy import ByAlloy
from solvers.lookahead.proofs.fewest_late import with_late_paid
from solvers.lookahead.proofs.packing import count_lots, nearly_exact
from solvers.lookahead.proofs.relaxation import SHORTEST_SECONDS, fits_highs, in_time, order_heats, pooled
from solvers.lookahead.proofs.shares import Shares, shares_of
from solvers.lookahead.tables import ItemTable, tables_of

# Pairs of item and heat: HiGHS solves the first at once, and may solve the second.
TINY, SMALL = 150, 3000
WHOLE_BOOK_SHARE = 0.8  # of the time, for the one model that knows of wash heats
MOST_CHECKED = 60  # items; a larger plan seldom meets its bound, so its objective is not worked out


def prove_bound(
    problem: Problem,
    stop: Stop,
    on_bound: Callable[[float], object],
    best: Callable[[], Plan | None] = lambda: None,
    fewest_late: int = 0,
    known: tuple[Shares, ItemTable] | None = None,
) -> None:
    """Report ever higher bounds, on one core, until `stop`, until `best()` meets one, or until no more can be proved.

    `fewest_late` is a number of late items that is already proved. Where `stop` counts iterations, only the steps
    that are repeatable are taken. `known` has the problem's shares and items, if they are worked out already.
    """
    proof = _Proof(problem, stop, on_bound, best)
    if known is None:
        tables = tables_of(problem)
        known = shares_of(problem, tables), tables[1]
    shares, table = known
    proof.take(_plain_bound(shares))
    if not can_be_priced(shares) or proof.stop():
        return
    lots = count_lots(shares) if stop.iterations is None and shares.cost.size <= SMALL else math.inf
    if lots <= TINY and _solve_nearly_exact(problem, shares, table, proof, proof.stop.share(0.8)):
        return
    heat_cost = float(shares.equipment.heat_cost.mean()) or 0.1 * abs(proof.bound) / max(len(shares.item), 1) or 1.0
    ascent = Ascent(shares, heat_cost)
    if paid := with_late_paid(problem, shares, table, fewest_late):
        rival = Ascent(paid, heat_cost)
        rival.begin(proof.stop.share(0.5), proof.take)
        ascent.begin(proof.stop, proof.take)
        ascent = max(ascent, rival, key=lambda each: each.bound)
    ascent.converge(proof.stop, proof.take)
    if stop.iterations is not None or ascent.bound == -math.inf or proof.stop() or stop.remaining < SHORTEST_SECONDS:
        return
    stop = in_time(proof.stop)
    by_alloy = ByAlloy(ascent, table)
    if lots > SMALL and fits_highs(shares, by_alloy.kept):
        relaxation = pooled(by_alloy.shares, by_alloy.kept)
        order_heats(relaxation, shares)
        mip.solve(relaxation.model, stop.share(WHOLE_BOOK_SHARE), options=BOUND_FIRST, on_bound=proof.take)
    turns = stop.share(0.4 if lots <= SMALL else 1.0)
    by_alloy.raise_parts("shares", turns.share(0.35), proof.take)
    by_alloy.raise_parts("items", turns.share(0.8), proof.take)
    by_alloy.raise_parts("items", turns.share(0.9), proof.take)
    if lots <= SMALL:
        _solve_nearly_exact(problem, shares, table, proof, stop)


class _Proof:
    """The highest bound so far, and a stop that also comes when the best plan meets it."""

    def __init__(
        self, problem: Problem, stop: Stop, on_bound: Callable[[float], object], best: Callable[[], Plan | None]
    ) -> None:
        self.problem, self.on_bound, self.best, self.bound = problem, on_bound, best, -math.inf
        self.plan: Plan | None = None
        self.objective: float | None = None
        self.stop = Stop(stop.seconds, None, lambda: stop.cancelled() or self._is_met(), stop.started)

    def take(self, bound: float) -> None:
        if self.bound < bound < math.inf:
            self.bound = bound
            self.on_bound(bound)

    def _is_met(self) -> bool:
        if (plan := self.best()) is not self.plan and plan is not None:
            self.plan, self.objective = plan, plan.objective
            if self.objective is None and len(self.problem.items) <= MOST_CHECKED:
                self.objective = check(self.problem, plan).objective
        if self.objective is None:
            return False
        return self.objective - self.bound <= max(TOLERANCE, OPTIMAL_GAP * abs(self.objective))


def _plain_bound(shares: Shares) -> float:
    """Each item in its cheapest cycle, and heats that cost nothing unless their economy is the greater."""
    equipment = shares.equipment
    least = equipment.net_heat_cost - (equipment.economy * equipment.economic.any())[:, None]
    heats = (least * shares.locks).sum() + (least.min(axis=2, initial=0.0) * shares.furnace_heats).sum()
    return float(shares.fixed_cost + shares.cost.min(axis=1).sum() + heats)


def _solve_nearly_exact(problem: Problem, shares: Shares, table: ItemTable, proof: _Proof, stop: Stop) -> bool:
    model = nearly_exact(problem, shares, table)
    return mip.solve(model, stop, options=mip.NO_HEURISTICS, on_bound=proof.take).status == "optimal"
