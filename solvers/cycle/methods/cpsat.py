"""The exact item-by-heat model on CP-SAT, started from a quick plan."""

from solvers.core.search import Search
from solvers.cycle.check import check
from solvers.cycle.methods import greedy
from solvers.cycle.methods.common.infeasibility import report_infeasible
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.builder import offer_quick_plan
from solvers.cycle.methods.models.exact import solve_exactly
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

prepare = greedy.prepare


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if search.warm_start is not None and check(problem, search.warm_start).valid:
        search.offer(search.warm_start)
    offer_quick_plan(problem, search)
    if not search.proved and solve_exactly(problem, search, search.stop, hint=search.best) == "infeasible":
        report_infeasible(problem, search)
