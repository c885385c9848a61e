"""`auto`: anneal the sequence of alloys, while a branch and bound proves how good it is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from solvers.backends.compiled import new_dice
from solvers.backends.mip.model import Indices
from solvers.backends.threads import Lane, run_lanes
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.rolling.allocation import allocate, new_network
from solvers.rolling.shortage import offer_if_valid
from solvers.shift.methods.annealing import Costs, anneal, change, new_walk
from solvers.shift.methods.branching import branch_and_bound
from solvers.shift.methods.firm import plan_firm_demand
from solvers.shift.methods.flow import ANY_ALLOY
from solvers.shift.methods.improving import Annealer, relax_campaigns, solve_order_model
from solvers.shift.methods.loading import load_quickly
from solvers.shift.methods.lookahead import look_ahead
from solvers.shift.methods.planner import Planner
from solvers.shift.methods.pricing import ascend, new_ascent
from solvers.shift.methods.shop import Shop
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

MOST_CELLS_FOR_HIGHS, CELLS_RELAXED_PER_SECOND = 3000, 4000
WAITS = (3, 2, 5, 1, 8)
SECONDS_BEFORE_HIGHS = 1.5
TIE_SECONDS, BALANCING_SECONDS = 1.0, 0.2


def prepare() -> None:
    costs = Costs(np.zeros((2, 1)), np.ones(1), np.ones((1, 1), dtype=np.bool_), np.ones((1, 1)), np.zeros(1), -1)
    network = new_network(costs.unit.copy(), costs.size)
    allocate(network, 0, 1, np.inf, 1)
    anneal(costs, new_walk(np.zeros(1, dtype=np.int64)), network, new_dice(0), 1.0, 0, 1)
    change(np.zeros(1, dtype=np.int64), 1, new_dice(0))
    ascend(costs, new_ascent(costs), 0.0, 1.0, 1.0, 0)


def solve(problem: Problem, search: Search[Plan]) -> None:
    planner, stop = Planner(Shop(problem), search), searching_time(search.stop)
    sequence = start(planner)
    if problem.periods and not search.proved and (search.best is None or not stop()):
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
    return replace(stop, seconds=stop.seconds - min(0.06 * stop.seconds, TIE_SECONDS))


def start(planner: Planner) -> Indices:
    """Plan the warm start's alloys, with its gaps filled by looking ahead, and prove a first bound."""
    shop, search = planner.shop, planner.search
    search.prove_bound(shop.orders.least_cost)
    given = np.full(shop.periods, ANY_ALLOY)
    if not shop.periods:
        search.offer(Plan())
        return given
    if search.warm_start is not None:
        given = shop.sequence_of(search.warm_start)
        if offer_if_valid(search, search.warm_start):
            planner.offer(given, shop.lots_of(search.warm_start))
    waits = (wait for number, wait in enumerate(WAITS) if not number or search.stop.elapsed < search.stop.remaining / 4)
    _, sequence, made = min((look_ahead(planner.flow, given, wait) for wait in waits), key=itemgetter(0))
    planner.offer(sequence, load_quickly(shop, made)[0])
    planner.try_sequence(sequence, searching_time(search.stop))
    return sequence


def finish(planner: Planner) -> None:
    """Balance every shift. If there is time, break ties in favour of the busiest machine, and balance them again."""
    stop = planner.search.stop.without_iterations()
    with_grace = replace(stop, seconds=stop.seconds + BALANCING_SECONDS)
    planner.load(with_grace, balanced=True)
    balanced = planner.lots
    planner.ease_busiest_machine(stop.within(TIE_SECONDS))
    if planner.lots is not balanced:
        planner.load(with_grace, balanced=True)


def _improve(annealer: Annealer, stop: Stop) -> Iterator[None]:
    """Anneal. If a small problem stays open, HiGHS gets a turn: it closes gaps that the tree cannot."""
    planner, first_turn = annealer.planner, stop.share(0.25).within(SECONDS_BEFORE_HIGHS)
    yield from annealer.run(first_turn)
    cells = planner.flow.cost.size
    if planner.setups_matter and cells <= max(MOST_CELLS_FOR_HIGHS, CELLS_RELAXED_PER_SECOND * stop.seconds):
        relax_campaigns(planner, stop.share(0.85))
        yield from annealer.run(stop.share(0.2).within(SECONDS_BEFORE_HIGHS))
    if cells <= MOST_CELLS_FOR_HIGHS or planner.machines_bind:
        solve_order_model(planner, stop.share(0.5))
    yield from annealer.run(stop)
