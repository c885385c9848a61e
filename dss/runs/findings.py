"""What a worker finds beside a plan: which pins conflict, and what more capacity is worth."""

from typing import Any

from dss.core.kind import kind_named
from solvers.core.base import Plan, Problem

WHY, WORTH = "why", "worth"
# Among the findings of a run that waits for its method to be compiled.
COMPILING = "compiling"


def worth(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {"worth": kind_named(problem.kind).solving.worth(problem, plan)}


def conflicts(problem: Problem, plan: Plan) -> dict[str, Any]:
    if plan.status != "infeasible":
        return {}
    return {"conflicts": kind_named(problem.kind).solving.conflicts(problem)}
