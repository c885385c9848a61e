"""Choose heats by each alloy's average value per kilogram; then fill those heats. It proves no bound."""

from contextlib import suppress
from dataclasses import replace

from solvers.core.search import Search
from solvers.cycle.methods import greedy
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.builder import offer_quick_plan
from solvers.cycle.methods.models.pools import AlloyModel
from solvers.cycle.methods.models.slots import UnbuiltError
from solvers.cycle.methods.two_stage import choose_heats, fill_heats
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

prepare = greedy.prepare


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    """A quick plan is held back, so as not to hide this method's own. It stands in if that earns nothing."""
    reserve = replace(search, on_change=lambda changed: None)
    offer_quick_plan(problem, reserve)
    if reserve.infeasible:
        search.prove_infeasible(*reserve.reasons)
        return
    with suppress(UnbuiltError):
        heats = None if search.stop() else choose_heats(AlloyModel(problem), search)[1]
        if heats is not None:
            fill_heats(problem, search, heats)
    if (search.objective or 0.0) <= 0 and reserve.best is not None:
        search.offer(reserve.best)
