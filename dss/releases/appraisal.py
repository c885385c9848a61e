"""The report's two findings that need a solver: what shop practice would have planned, and what capacity is worth.

An idle worker finds them once for each release, from its frozen problem. So neither the release nor the report waits
for a solver, and the findings never change.
"""

import logging
from typing import Any

import solvers
from dss.kinds import job
from dss.models import Release, Run
from dss.releases.measuring import planned_figures

logger = logging.getLogger(__name__)

BASELINE_SECONDS = 30.0


def appraise_next() -> bool:
    """Appraise the latest release that lacks it, unless a planner is waiting for a run. False if there was none."""
    waiting = Release.objects.standing().filter(appraisal__isnull=True).select_related("run__input", "run__plant")
    if Run.objects.filter(status__in=Run.UNFINISHED).exists() or (release := waiting.first()) is None:
        return False
    try:
        appraisal = _findings(release.run)
    except Exception:
        logger.exception("Cycle %d of %s could not be appraised", release.cycle, release.run.plant.code)
        appraisal = {"baseline": None, "worths": None}
    # If two workers did the same, the first answer stays.
    waiting.filter(pk=release.pk).update(appraisal=appraisal)
    return True


def _findings(run: Run) -> dict[str, Any]:
    kind, problem = job(run.plant, "report"), solvers.read_problem(run.input.problem)
    plan = solvers.solve(problem, kind.BASELINE, time_limit=BASELINE_SECONDS, threads=1).plan
    if short := not plan.found and hasattr(kind, "closest_plan"):
        plan = kind.closest_plan(problem, BASELINE_SECONDS)
    baseline = None
    if plan.objective is not None and run.objective is not None:
        baseline = {
            "method": kind.BASELINE,
            "short": short,
            "objective": plan.objective,
            "gain": (run.objective - plan.objective) * (1 if problem.sense == "max" else -1),
            "measures": planned_figures(run, plan.model_dump())["planned"],
        }
    return {"baseline": baseline, "worths": kind.worths(run, problem, solvers.read_plan(run.plan or {}))}
