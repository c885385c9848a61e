"""What a worker finds beside a plan."""

from collections import defaultdict
from typing import Any

import solvers
from dss.kinds import job_of
from solvers.core.base import Plan, Problem

SECONDS = 4.0
LONGEST_TRY = 0.6


def conflicts(problem: Problem) -> list[str]:
    """A pin is no rule of these problems. What falls short is in the plan's reasons."""
    return []


def worth(problem: Problem, plan: Plan) -> dict[str, dict[str, float]]:
    """By group and code, what one more unit of a capacity in every period gains over the horizon.

    Each is tried with a step large enough to stand out from what more search alone would gain.
    """
    trials = list(job_of(problem.kind, "shop").capacity_trials(problem.model_dump()))
    seconds = min(LONGEST_TRY, SECONDS / (len(trials) + 1))
    settled = _solve(problem, plan, seconds)
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for group, code, step, wider in trials:
        gain = _objective(_solve(solvers.read_problem(wider), settled, seconds)) - _objective(settled)
        found[group][code] = round(max(0.0, gain if problem.sense == "max" else -gain) / step, 2)
    return dict(found)


def _solve(problem: Problem, start: Plan, seconds: float) -> Plan:
    plan = solvers.solve(problem, time_limit=seconds, warm_start=start, threads=1).plan
    return plan if plan.found else start


def _objective(plan: Any) -> float:
    return plan.objective or 0.0
