"""What a worker can find out about a cycle, beside its plan."""

from solvers.cycle.analysis.conflicts import conflicting_pins
from solvers.cycle.analysis.worth import worth_of_capacity
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

CONFLICT_SECONDS = 2.0


def conflicts(problem: Problem) -> list[str]:
    return conflicting_pins(problem, CONFLICT_SECONDS)


def worth(problem: Problem, plan: Plan) -> dict[str, dict[str, float]]:
    found = worth_of_capacity(problem, plan)
    return {"reactors": found.heat, "operations": found.hour}
