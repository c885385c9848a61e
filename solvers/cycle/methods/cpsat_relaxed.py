"""Choose heats with each alloy's capacity pooled, which also bounds every plan; then fill those heats."""

from solvers.core.search import Search
from solvers.cycle.methods import greedy
from solvers.cycle.methods.common.infeasibility import report_infeasible
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.builder import offer_quick_plan
from solvers.cycle.methods.models.pools import PooledModel
from solvers.cycle.methods.models.slots import UnbuiltError
from solvers.cycle.methods.two_stage import choose_heats, fill_heats
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

prepare = greedy.prepare


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    offer_quick_plan(problem, search)
    if search.proved or search.stop():
        return
    try:
        model = PooledModel(problem)
    except UnbuiltError:
        return
    if search.best is not None:
        model.hint(search.best)
    status, heats = choose_heats(model, search, on_bound=lambda bound: model.prove_bound(search, bound))
    if status == "infeasible" and model.complete:
        report_infeasible(problem, search)
    elif heats is not None:
        fill_heats(problem, search, heats)
