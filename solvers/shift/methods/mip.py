"""`mip`: the paper's mixed integer model, started from a quick plan."""

from solvers.core.search import Search
from solvers.shift.methods.auto import finish, prepare, searching_time, start
from solvers.shift.methods.baseline import solve_paper_model
from solvers.shift.methods.firm import plan_firm_demand
from solvers.shift.methods.planner import Planner
from solvers.shift.methods.shop import Shop
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    planner = Planner(Shop(problem), search)
    start(planner)
    if search.best is None:
        plan_firm_demand(planner)
    if search.best is not None and not search.proved:
        solve_paper_model(planner, searching_time(search.stop), planner.sequence)
    finish(planner)
