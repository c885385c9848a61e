"""What a worker finds out about a cycle beside its plan. The compiled solvers are imported only when it does."""

from typing import cast

from solvers.core import base
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

CONFLICT_SECONDS = 2.0


def conflicts(problem: base.Problem) -> list[str]:
    from solvers.cycle.analysis.conflicts import conflicting_pins

    return conflicting_pins(cast(Problem, problem), CONFLICT_SECONDS)


def worth(problem: base.Problem, plan: base.Plan) -> dict[str, dict[str, float]]:
    from solvers.cycle.analysis.worth import worth_of_capacity

    found = worth_of_capacity(cast(Problem, problem), cast(Plan, plan))
    return {"reactors": found.heat, "operations": found.hour}
