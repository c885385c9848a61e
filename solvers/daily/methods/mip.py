"""`mip`: the paper's multi-furnace model, started from shop practice."""

from solvers.core.search import Search
from solvers.daily.methods.auto import prepare, start
from solvers.daily.methods.baseline import solve_paper_model
from solvers.daily.methods.firm import plan_firm_demand
from solvers.daily.methods.proving import use_smaller_furnaces
from solvers.daily.methods.shop import Shop
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    shop = Shop(problem)
    start(shop, search)
    if search.best is None:
        plan_firm_demand(shop, search)
    if search.best is not None:
        if not search.proved:
            solve_paper_model(shop, search, search.stop, shop.loads(search.best))
        use_smaller_furnaces(shop, search)
