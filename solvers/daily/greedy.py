"""`greedy`: shop practice. Reports use it as the baseline."""

from solvers.daily.auto import prepare
from solvers.daily.dispatch import Dispatcher
from solvers.daily.firm import plan_firm_demand
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem
from solvers.daily.shop import Shop
from solvers.search import Search
from solvers.shortage import offer_if_valid

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    shop = Shop(problem)
    if not offer_if_valid(search, shop.plan(Dispatcher(shop, []).run(search.stop.without_iterations()))):
        plan_firm_demand(shop, search)
