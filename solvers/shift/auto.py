"""`auto`: anneal the sequence of alloys, while a branch and bound proves how good it is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.allocation import allocate, new_network
from solvers.compiled import new_dice
from solvers.lanes import Lane, run_lanes
from solvers.mip.model import Indices
from solvers.search import Search
from solvers.shift.annealing import Costs, anneal, new_walk
from solvers.shift.branching import branch_and_bound
from solvers.shift.firm import plan_firm_demand
from solvers.shift.fixing import fix_alloys
from solvers.shift.flow import ANY_ALLOY
from solvers.shift.improving import Annealer, solve_order_model
from solvers.shift.plan import Plan
from solvers.shift.planner import Planner
from solvers.shift.pricing import ascend, new_ascent
from solvers.shift.problem import Problem
from solvers.shift.rules import by_priority
from solvers.shift.shop import Shop
from solvers.shortage import offer_if_valid
from solvers.stop import Stop

MOST_CELLS_FOR_HIGHS = 3000
SECONDS_BEFORE_HIGHS = 1.5
TIE_SECONDS, BALANCING_SECONDS = 1.0, 0.2


def prepare() -> None:
    costs = Costs(np.zeros((2, 1)), np.ones(1), np.ones((1, 1), dtype=np.bool_), np.ones((1, 1)), np.zeros(1), -1)
    network = new_network(costs.unit.copy(), costs.size)
    allocate(network, 0, 1, np.inf, 1)
    anneal(costs, new_walk(np.zeros(1, dtype=np.int64)), network, new_dice(0), 1.0, 0, 1)
    ascend(costs, new_ascent(costs), 0.0, 1.0, 1.0, 0)


def solve(problem: Problem, search: Search[Plan]) -> None:
    planner, stop = Planner(Shop(problem), search), searching_time(search.stop)
    sequence = start(planner)
    if problem.periods and not search.proved:
        annealer = Annealer(planner, sequence)
        if search.best is None:
            annealer.cool(stop.share(0.2))
        if search.best is None:
            plan_firm_demand(planner)
        if planner.sequence is not None:
            lanes: list[Lane] = [partial(_improve, annealer), partial(branch_and_bound, planner)]
            lanes += [Annealer(planner, sequence, number).run for number in range(2, min(search.threads, 8))]
            run_lanes(search, stop, lanes)
    finish(planner)


def searching_time(stop: Stop) -> Stop:
    """All but what is kept back to even out the machines."""
    return replace(stop, seconds=stop.seconds - min(0.04 * stop.seconds, TIE_SECONDS))


def start(planner: Planner) -> Indices:
    """Plan the warm start's alloys, or else those of the `priority` heuristic, and prove a first bound."""
    shop, search = planner.shop, planner.search
    search.prove_bound(shop.orders.least_cost)
    sequence = np.full(shop.periods, ANY_ALLOY)
    if not shop.periods:
        search.offer(Plan())
        return sequence
    if search.warm_start is not None:
        offer_if_valid(search, search.warm_start)
        sequence = shop.sequence_of(search.warm_start)
    sequence = fix_alloys(planner.flow, by_priority, sequence, search.stop.share(0.4))
    planner.try_sequence(sequence, search.stop)
    if search.best is None:
        planner.offer(sequence, np.zeros((shop.periods, *shop.rates.shape)))
    return sequence


def finish(planner: Planner) -> None:
    """Break ties in favour of the busiest machine, then balance every shift."""
    stop = planner.search.stop
    planner.ease_busiest_machine(stop.share(0.7).within(TIE_SECONDS))
    planner.load(Stop(stop.remaining + BALANCING_SECONDS, cancelled=stop.cancelled), balanced=True)


def _improve(annealer: Annealer, stop: Stop) -> Iterator[None]:
    """Anneal. If a small problem is still open after a while, HiGHS gets a turn: it closes gaps that the tree cannot."""
    planner, first_turn = annealer.planner, stop.share(0.25).within(SECONDS_BEFORE_HIGHS)
    yield from annealer.run(first_turn)
    if planner.flow.cost.size <= MOST_CELLS_FOR_HIGHS or planner.machines_bind:
        solve_order_model(planner, stop.share(0.5))
    yield from annealer.run(stop)
