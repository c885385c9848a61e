"""Shop practice in die casting, which can fall short of the orders."""

from time import monotonic

import solvers
from dss.kinds.rolling.base.equipment import changed
from solvers.core.base import Plan
from solvers.diecast.problem import Problem

BASELINE = "constructive"


def closest_baseline(problem: Problem, seconds: float) -> Plan:
    """Shop practice's plan once the demand that it falls short of is no longer required."""
    least = {part.id: list(part.demand_min) for part in problem.parts}
    index = {period.id: at for at, period in enumerate(problem.periods)}
    deadline = monotonic() + seconds
    while True:
        eased = changed(problem, parts=[changed(part, demand_min=list(least[part.id])) for part in problem.parts])
        result = solvers.solve(eased, BASELINE, time_limit=seconds, threads=1)
        cuts = [reason.fields for reason in result.reasons if "amount" in reason.fields]
        if result.plan.found or not cuts or monotonic() > deadline:
            return result.plan
        for cut in cuts:
            least[str(cut["part"])][index[str(cut["period"])]] -= int(cut["amount"])
