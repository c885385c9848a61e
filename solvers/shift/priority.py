"""`priority`: the three-phase heuristic with rule (18), ending with balanced machine loads."""

from solvers.search import Search
from solvers.shift.auto import prepare
from solvers.shift.fixing import solve_by_rule
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem
from solvers.shift.rules import by_priority

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_by_rule(problem, search, by_priority, balanced=True)
