"""What the exact and the heat-by-heat methods say when pins and locks cannot all hold."""

from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem
from solvers.errors import Message
from solvers.search import Search

MOST_NAMED = 12


def plain_conflicts(problem: Problem) -> list[Message]:
    return []


def report_infeasible(problem: Problem, search: Search[Plan]) -> None:
    """Record a solver's proof that there is no plan."""
    pinned = [item.id for item in problem.items if item.pin == "in"]
    search.prove_infeasible(
        Message(
            "No plan holds all the pinned items ({items}) and the {locks} locked heats. Release a pin or a lock.",
            items=", ".join(pinned[:MOST_NAMED]),
            locks=len(problem.locked),
        )
    )
