"""What a worker does with a rolling kind's run."""

import threading
from collections import defaultdict
from dataclasses import dataclass

import solvers
from dss.delivery.outlook import OutlookAttempt
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.planning.attempt import ClosestAttempt
from dss.models import Run
from dss.runs.solving import Attempt
from solvers.core.base import Plan, Problem

SECONDS = 4.0
LONGEST_TRY = 0.6


@dataclass(frozen=True)
class RollingSolving:
    kind: RollingKind

    def attempt(self, run: Run, shutdown: threading.Event | None) -> Attempt:
        if run.purpose == "plan" and run.input.facts.get("urgency"):
            return ClosestAttempt(run, shutdown)
        return (OutlookAttempt if run.purpose == "outlook" else Attempt)(run, shutdown)

    def conflicts(self, problem: Problem) -> list[str]:
        """Pins only change costs and dates in these problems, so they cannot conflict."""
        return []

    def worth(self, problem: Problem, plan: Plan) -> dict[str, dict[str, float | None]]:
        """By group and code, what one more unit of a capacity in every period gains over the horizon.

        Each is tried with a step large enough to stand out from what more search alone would gain.
        """
        trials = list(self.kind.capacity_trials(problem))
        seconds = min(LONGEST_TRY, SECONDS / (len(trials) + 1))
        again = _solve(problem, plan, seconds)
        start = again if again.found else plan
        found: dict[str, dict[str, float | None]] = defaultdict(dict)
        for group, code, step, wider in trials:
            tried = _solve(wider, start, seconds)
            gain = ((tried.objective or 0.0) - (start.objective or 0.0)) * (1 if problem.sense == "max" else -1)
            found[group][code] = round(max(0.0, gain) / step, 2) if tried.found else None
        return dict(found)


def _solve(problem: Problem, start: Plan, seconds: float) -> Plan:
    return solvers.solve(problem, time_limit=seconds, warm_start=start, threads=1).plan
