"""`mip`: the paper's mixed integer model, started from a quick plan."""

from solvers.search import Search
from solvers.shift.auto import finish, prepare, searching_time, start
from solvers.shift.firm import plan_firm_demand
from solvers.shift.plain import solve_paper_model
from solvers.shift.plan import Plan
from solvers.shift.planner import Planner
from solvers.shift.problem import Problem
from solvers.shift.shop import Shop

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    planner = Planner(Shop(problem), search)
    start(planner)
    if search.best is None:
        plan_firm_demand(planner)
    if search.best is not None and not search.proved:
        solve_paper_model(planner, searching_time(search.stop), planner.sequence)
    finish(planner)
