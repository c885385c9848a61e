"""What the paper's methods say when pins and locks cannot all hold.

The explanations are `auto`'s. They are imported late, since that package takes a while to load.
"""

from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


def plain_conflicts(problem: Problem) -> list[Message]:
    """The conflicts that show without a search. Each proves that there is no plan."""
    from solvers.cycle.methods.auto.obstacles import obstacles

    return [obstacle.reason for obstacle in obstacles(problem)]


def report_infeasible(problem: Problem, search: Search[Plan]) -> None:
    """Record a solver's proof that there is no plan."""
    from solvers.cycle.methods.auto.pins import describe, pinned_in

    search.prove_infeasible(*(plain_conflicts(problem) or [describe(problem, pinned_in(problem))]))
