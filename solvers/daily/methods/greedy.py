"""`greedy`: the due-date rule. Reports use it as the baseline."""

from solvers.core.search import Search
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods import auto
from solvers.daily.methods.auto import prepare
from solvers.daily.methods.dispatch import Dispatcher
from solvers.daily.methods.firm import plan_firm_demand
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem
from solvers.rolling.firm_demand import offer_if_valid

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    arrays = DailyArrays(problem)
    if not offer_if_valid(search, arrays.plan(Dispatcher(arrays, []).run(search.stop.without_iterations()))):
        plan_firm_demand(arrays, search, auto.solve)
