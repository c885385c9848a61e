"""The shared report of a horizon, in this kind's words, against a shop practice that can fall short."""

from time import monotonic
from typing import Any

import solvers
from dss.kinds.diecast.schedule import DiecastSchedule
from dss.kinds.rolling.releases.report import COMPARED, HEADLINES, TRENDED, UNITS, actual, measures_for, planned, worths
from solvers.core.base import Plan, Problem

__all__ = ["BASELINE", "COMPARED", "HEADLINES", "MEASURES", "TRENDED", "UNITS", "actual", "planned", "worths"]

BASELINE = "constructive"
MEASURES = measures_for(DiecastSchedule)


def closest_plan(problem: Problem, seconds: float) -> Plan:
    """Shop practice's plan once the demand that it falls short of is no longer required."""
    eased: Any = problem.model_dump()
    least = {part["id"]: part["demand_min"] for part in eased["parts"]}
    index = {period["id"]: at for at, period in enumerate(eased["periods"])}
    deadline = monotonic() + seconds
    while True:
        result = solvers.solve(solvers.read_problem(eased), BASELINE, time_limit=seconds, threads=1)
        cuts = [reason.fields for reason in result.reasons if "amount" in reason.fields]
        if result.plan.found or not cuts or monotonic() > deadline:
            return result.plan
        for cut in cuts:
            least[cut["part"]][index[cut["period"]]] -= cut["amount"]
