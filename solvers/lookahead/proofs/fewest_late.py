"""A proved number of late items that no plan can go below."""

import math
from collections.abc import Callable

import numpy as np

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.arrays import Flags
from solvers.lookahead.problem import Problem
from solvers.lookahead.proofs.ascent import Ascent, can_be_priced
from solvers.lookahead.proofs.relaxation import SHORTEST_SECONDS, fits_highs, in_time, order_heats, pooled
from solvers.lookahead.proofs.shares import Shares, counting_late, shares_of
from solvers.lookahead.tables import ItemTable

ROUNDING = 1e-3


def fewest_late(
    problem: Problem, stop: Stop, at_most: float | Callable[[], float] = math.inf, shares: Shares | None = None
) -> int:
    """`at_most` is, or gives, the late items of the best plan known: the proof ends as soon as it gets there."""
    shares = shares or shares_of(problem)
    locked_late = _locked_late(problem, shares)
    shares = counting_late(shares, shares.last_on_time)
    proof = _Proof(_late_by_totals(shares), lambda: (at_most() if callable(at_most) else at_most) - locked_late, stop)
    is_possible = np.isfinite(shares.cost[:, :-1])
    if proof.stop() or not is_possible.any() or not can_be_priced(shares):
        return locked_late + proof.late
    # The scale of prices: a heat is worth about as many items as it holds.
    heat_cost = min(shares.capacity_kg.mean() / max(shares.kg.mean(), 1e-9), len(shares.item))
    Ascent(shares, 0.3 * heat_cost).converge(proof.stop, proof.take)
    if fits_highs(shares, is_possible) and stop.iterations is None:
        _branch(shares, is_possible, proof)
    return locked_late + proof.late


def with_late_paid(problem: Problem, shares: Shares, table: ItemTable, fewest: int) -> Shares | None:
    """Shares in which the items that capacity makes late have paid in advance for being late; None if there are none.

    A share of an item pays only that share of its `finish_cost`, though one late piece costs all of it. Since `fewest`
    items are proved late, the cheapest steps into lateness of so many are a fixed cost, and come off the late shares.
    """
    counted = counting_late(shares, shares.last_on_time)
    can_be = (counted.cost[:, :-1] == 0).any(axis=1)
    late = max(fewest - _locked_late(problem, shares), _late_by_totals(counted)) - int((~can_be).sum())
    if late <= 0:
        return None
    cycles = len(shares.room)
    last = np.clip(shares.last_on_time, 0, cycles - 1)
    step = table.finish_cost[shares.item, last + 1] - table.finish_cost[shares.item, last]
    # The step into being unplanned also backs the split costs of the shares.
    step -= (last == cycles - 1) * np.minimum(step, table.split_cost[shares.item] * shares.quantity)
    cheapest = np.sort(step[can_be])[:late]
    paid = np.minimum(step * can_be, cheapest.max(initial=0))[:, None] * (np.arange(cycles + 1) > last[:, None])
    return shares._replace(cost=shares.cost - paid, fixed_cost=shares.fixed_cost + float(cheapest.sum()))


def _locked_late(problem: Problem, shares: Shares) -> int:
    """The late items that are wholly in locked heats."""
    overdue = np.array([item.quantity > 0 and item.last_on_time < 0 for item in problem.items], dtype=bool)
    return int(overdue.sum() - overdue[shares.item].sum())


class _Proof:
    def __init__(self, late: int, enough: Callable[[], float], stop: Stop) -> None:
        self.late = late
        self.stop = Stop(stop.seconds, None, lambda: self.late >= enough() or stop.cancelled(), stop.started)

    def take(self, bound: float) -> None:
        self.late = max(self.late, math.ceil(bound - ROUNDING))


def _branch(shares: Shares, is_possible: Flags, proof: _Proof) -> None:
    """An item is on time or it is not. Wash heats come in only once that is decided."""
    if proof.stop() or proof.stop.remaining < SHORTEST_SECONDS:
        return
    relaxation, stop = pooled(shares, is_possible), in_time(proof.stop)
    relaxation.model.integer[relaxation.elsewhere] = True
    relaxation.model.integer[relaxation.share] = (shares.all_or_none | (shares.quantity == 1))[relaxation.item]
    solution = mip.solve(relaxation.model, stop, on_bound=proof.take)
    if solution.status == "optimal" and shares.equipment.forbidden.any() and not stop():
        order_heats(relaxation, shares)
        mip.solve(relaxation.model, stop, on_bound=proof.take)


def _late_by_totals(shares: Shares) -> int:
    """The items that no cycle can pour on time, and the fewest others to leave out so that the rest fit one limit."""
    on_time, room = shares.cost[:, :-1] == 0, np.maximum(shares.room, 0)
    can_be = on_time.any(axis=1)
    all_needs, within_reach = shares.needs, np.zeros(len(shares.needs.row))
    for cycle in np.flatnonzero(on_time.any(axis=0)).tolist():
        within_reach += on_time[all_needs.row, cycle] * room[cycle, all_needs.column]
    can_be[all_needs.row[all_needs.amount > within_reach]] = False
    deadline, most = np.clip(shares.last_on_time[can_be], 0, len(room) - 1), 0
    kept, by_limit = all_needs.of_rows(np.flatnonzero(can_be)), np.cumsum(room, axis=0).T
    wanted = np.bincount(kept.column * len(room) + deadline[kept.row], kept.amount, room.size).reshape(by_limit.shape)
    users = kept.transposed()
    for limit in np.flatnonzero((np.cumsum(wanted, axis=1) > by_limit).any(axis=1)).tolist():
        (items, needs), totals = users.cells(limit), by_limit[limit]
        order = np.argsort(needs)
        needs, due = needs[order], deadline[items[order]]
        wanted_by, due_by = np.cumsum(np.bincount(due, needs, len(room))), np.cumsum(np.bincount(due, None, len(room)))
        # The smallest items fit first, so no larger a share of the items is left out than of their needs.
        at_most = np.ceil(due_by * (1 - totals / np.maximum(wanted_by, 1e-200)))
        for cycle in np.argsort(-at_most).tolist():
            if at_most[cycle] <= most:
                break
            most = max(most, int((np.cumsum(needs[due <= cycle]) > totals[cycle]).sum()))
    return int((~can_be).sum()) + most
