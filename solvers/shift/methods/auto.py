"""`auto`: anneal the sequence of alloys, while a branch and bound proves how good it is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.backends.mip.model import Indices
from solvers.backends.threads import Subsearch, run_subsearches
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.rolling.allocation import allocate, new_network
from solvers.rolling.firm_demand import offer_if_valid
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.annealing import anneal, change, costs_of, new_state
from solvers.shift.methods.ascent import bound_choices, new_ascent
from solvers.shift.methods.branching import branch_and_bound
from solvers.shift.methods.firm import plan_firm_demand
from solvers.shift.methods.flow import ANY_ALLOY, Flow
from solvers.shift.methods.improving import SequenceAnnealer
from solvers.shift.methods.loading import load_quickly
from solvers.shift.methods.one_pass import plan_in_one_pass
from solvers.shift.methods.relaxation import new_relaxation
from solvers.shift.methods.shared_state import SharedState
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

WAITS = (3, 2, 5, 1, 8)
TIE_SECONDS, BALANCING_SECONDS = 1.0, 0.2


def prepare() -> None:
    item = {"id": "I", "alloys": ["A"], "rates": {"M": 1}, "demand": [1]}
    shift = {"alloys": [{"id": "A"}], "periods": [{"id": "S", "hours": 1, "melt_rate": 1}], "machines": ["M"]}
    flow = Flow(ShiftArrays(Problem.model_validate({"kind": "shift", "version": 1, "items": [item], **shift})))
    costs = costs_of(flow)
    network = new_network(costs.unit.copy(), costs.size)
    allocate(network, 0, 1, np.inf, 1)
    anneal(costs, new_state(np.zeros(1, dtype=np.int64), 1), network, new_rng(0), 1.0, 0, 1)
    change(np.zeros(1, dtype=np.int64), 1, new_rng(0))
    relaxation = new_relaxation(flow, 1, with_machines=False)
    bound_choices(relaxation, new_ascent(flow, relaxation, 0.0))


def solve(problem: Problem, search: Search[Plan]) -> None:
    shared, stop = SharedState(ShiftArrays(problem), search), searching_time(search.stop)
    sequence = start(shared)
    if problem.periods and not search.proved and (search.best is None or not stop()):
        annealer = SequenceAnnealer(shared, sequence)
        if search.best is None:
            for _ in annealer.cool(stop.share(0.2)):
                pass
        if search.best is None:
            plan_firm_demand(shared, solve)
        if shared.sequence is not None:
            subsearches: list[Subsearch] = [annealer.run, partial(_prove, shared, sequence)]
            subsearches += [
                SequenceAnnealer(shared, sequence, number).run for number in range(2, min(search.threads, 8))
            ]
            run_subsearches(search, stop, subsearches)
    finish(shared)


def searching_time(stop: Stop) -> Stop:
    """The stop rule of the search, which leaves some time for balancing the machines."""
    return replace(stop, seconds=stop.seconds - min(0.06 * stop.seconds, TIE_SECONDS))


def start(shared: SharedState) -> Indices:
    """Plan the warm start's alloys, with its gaps filled in one pass, and prove a first bound."""
    arrays, search = shared.arrays, shared.search
    search.prove_bound(arrays.orders.least_cost)
    given = np.full(arrays.periods, ANY_ALLOY)
    if not arrays.periods:
        search.offer(Plan())
        return given
    if search.warm_start is not None:
        given = arrays.sequence_of(search.warm_start)
        if offer_if_valid(search, search.warm_start):
            shared.offer(given, arrays.lots_of(search.warm_start))
    waits = (wait for number, wait in enumerate(WAITS) if not number or search.stop.elapsed < search.stop.remaining / 4)
    _, sequence, made = min((plan_in_one_pass(shared.flow, given, wait) for wait in waits), key=itemgetter(0))
    shared.offer(sequence, load_quickly(arrays, made)[0])
    shared.try_sequence(sequence, searching_time(search.stop))
    return sequence


def finish(shared: SharedState) -> None:
    """Balance every shift. If there is time, break ties in favour of the busiest machine, and balance them again."""
    stop = shared.search.stop.without_iterations()
    with_grace = replace(stop, seconds=stop.seconds + BALANCING_SECONDS)
    shared.load(with_grace, balanced=True)
    balanced = shared.lots
    shared.ease_busiest_machine(stop.within(TIE_SECONDS))
    if shared.lots is not balanced:
        shared.load(with_grace, balanced=True)


def _prove(shared: SharedState, sequence: Indices, stop: Stop) -> Iterator[None]:
    """Branch and bound. Where the tree gains next to nothing, the time is better spent on a second annealer."""
    yield from branch_and_bound(shared, stop)
    if stop.iterations is None:
        yield from SequenceAnnealer(shared, sequence, 1).run(stop)
