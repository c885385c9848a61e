"""`transport`: fix each shift's alloy by rule H on the transportation problem, then mould in the least time."""

from solvers.backends.mip.model import Indices
from solvers.core.search import Search
from solvers.shift.arrays import SMALLEST_LOT
from solvers.shift.methods.auto import prepare
from solvers.shift.methods.fixing import solve_by_rule
from solvers.shift.methods.flow import Flow
from solvers.shift.methods.one_pass import setup_costs
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_by_rule(problem, search, most_items, balanced=False)


def most_items(flow: Flow, earlier: Indices) -> list[tuple[int, float, float]]:
    """Rule H: the alloy that suits most of the items wanted now. Ties go to the larger quantity, then the setup."""
    arrays, made = flow.arrays, flow.made[len(earlier)]
    items = (arrays.suits & (made > SMALLEST_LOT)).sum(axis=1)
    return list(zip(items, (arrays.suits * made).sum(axis=1), -setup_costs(arrays, earlier), strict=True))
