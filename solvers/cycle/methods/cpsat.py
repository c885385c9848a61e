"""The exact item-by-heat model on CP-SAT, started from a quick plan."""

from solvers.core.search import Search
from solvers.cycle.check import check
from solvers.cycle.methods import greedy
from solvers.cycle.methods.constructive.desk import offer_quick_plan
from solvers.cycle.methods.exact import solve_exactly
from solvers.cycle.methods.infeasibility import report_infeasible
from solvers.cycle.methods.tidying import tidied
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
