"""Solving a problem that is known to have a plan."""

from typing import Any

import solvers
from dss.core.snapshot import PlanFile
from solvers.core.base import Problem
from solvers.solving import Result

LONGEST_SECOND_TRY = 0.5


def solve_or_fall_back(problem: Problem, fallback: PlanFile | None, **settings: Any) -> Result:
    """`fallback` is a valid plan file, if a poor one. A method starts from it only if it finds none by itself."""
    result = solvers.solve(problem, **settings)
    if result.plan.status != "unknown" or fallback is None:
        return result
    settings["time_limit"] = min(settings["time_limit"], LONGEST_SECOND_TRY)
    settings["warm_start"] = solvers.read_plan(fallback)
    return solvers.solve(problem, **settings)
