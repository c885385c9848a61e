"""What both papers' heuristics share: relax the alloys, then fix them one shift at a time by a rule."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from solvers.backends.mip.model import Indices
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.shift.arrays import SMALLEST_LOT, ShiftArrays
from solvers.shift.methods import auto
from solvers.shift.methods.firm import plan_firm_demand
from solvers.shift.methods.flow import ANY_ALLOY, Flow
from solvers.shift.methods.shared_state import SharedState
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

# Given the relaxed solution and the alloys of the shifts so far, a score for each alloy in the next shift.
Rule = Callable[[Flow, Indices], Sequence[Any]]


def solve_by_rule(problem: Problem, search: Search[Plan], rule: Rule, *, balanced: bool) -> None:
    if not problem.periods:
        search.offer(Plan())
        search.prove_bound(0.0)
        return
    shared, stop = SharedState(ShiftArrays(problem), search), search.stop.without_iterations()
    sequence = np.full(shared.arrays.periods, ANY_ALLOY)
    relaxed, done = shared.flow.solve(sequence, stop)
    if done and not shared.flow.is_short:
        search.prove_bound(relaxed)
    shared.try_sequence(fix_alloys(shared.flow, rule, sequence, stop.share(0.7)), stop)
    if shared.sequence is None:
        plan_firm_demand(shared, auto.solve)
    shared.load(stop, balanced=balanced)


def fix_alloys(flow: Flow, rule: Rule, given: Indices, stop: Stop) -> Indices:
    """Choose an alloy for each shift that has none. One that leaves firm demand short gives way to the next."""
    arrays, sequence = flow.arrays, given.copy()
    flow.solve(sequence, stop)
    for period in np.flatnonzero(given == ANY_ALLOY):
        scores, wanted = rule(flow, sequence[:period]), flow.made[period] > SMALLEST_LOT
        ranked = sorted(range(arrays.alloys), key=scores.__getitem__, reverse=True)
        for alloy in [*([] if flow.is_short else ranked), ranked[0]]:
            sequence[period] = alloy
            if stop() or (alloy == ranked[0] and arrays.suits[alloy, wanted].all()):
                break
            flow.solve(sequence, stop)
            if not flow.is_short:
                break
    return sequence
