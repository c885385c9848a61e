"""What a worker finds beside a plan: which pins conflict, and what more capacity is worth."""

from typing import Any

from dss.kinds import job_of
from solvers.core.base import Plan, Problem

WHY, WORTH = "why", "worth"


def worth(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {"worth": _of_kind(problem).worth(problem, plan)}


def conflicts(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {"conflicts": _of_kind(problem).conflicts(problem)} if plan.status == "infeasible" else {}


def _of_kind(problem: Problem) -> Any:
    return job_of(problem.kind, "findings")
