"""`mip`: the paper's multi-furnace model, started from the due-date rule."""

from solvers.core.search import Search
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods import auto
from solvers.daily.methods.auto import prepare, start
from solvers.daily.methods.baseline import solve_paper_model
from solvers.daily.methods.firm import plan_firm_demand
from solvers.daily.methods.proving import use_smaller_furnaces
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    arrays = DailyArrays(problem)
    start(arrays, search)
    if search.best is None:
        plan_firm_demand(arrays, search, auto.solve)
    if search.best is not None:
        if not search.proved:
            solve_paper_model(arrays, search, search.stop, arrays.charges(search.best))
        use_smaller_furnaces(arrays, search)
