"""`priority-backlog`: the three-phase heuristic with rule (18'), ending with balanced machine loads."""

from solvers.core.search import Search
from solvers.shift.methods.auto import prepare
from solvers.shift.methods.fixing import solve_by_rule
from solvers.shift.methods.rules import by_backlog
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_by_rule(problem, search, by_backlog, balanced=True)
