"""`mip`: the paper's mixed integer model, started from a quick plan."""

from solvers.core.search import Search
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods import auto
from solvers.shift.methods.auto import finish, prepare, searching_time, start
from solvers.shift.methods.baseline import solve_paper_model
from solvers.shift.methods.firm import plan_firm_demand
from solvers.shift.methods.shared_state import SharedState
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    shared = SharedState(ShiftArrays(problem), search)
    start(shared)
    if search.best is None:
        plan_firm_demand(shared, auto.solve)
    if search.best is not None and not search.proved:
        solve_paper_model(shared, searching_time(search.stop), shared.sequence)
    finish(shared)
