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
from solvers.core.base import Problem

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
    baseline = _by_lookahead(run) if hasattr(kind, "shop_practice") else _by_own_method(run, problem)
    return {"baseline": baseline, "worths": kind.worths(run, problem, solvers.read_plan(run.plan or {}))}


def _by_lookahead(run: Run) -> dict[str, Any] | None:
    kind = job(run.plant, "report")
    rival = kind.shop_practice(run, kind.BASELINE, BASELINE_SECONDS)
    if rival is None or run.objective is None:
        return None
    if run.lookahead:
        objective = rival.lookahead["objective"]
        return _baseline(rival, rival.plan, objective, objective - run.lookahead["objective"])
    return _baseline(rival, rival.plan, rival.objective, run.objective - rival.objective)


def _by_own_method(run: Run, problem: Problem) -> dict[str, Any] | None:
    kind = job(run.plant, "report")
    plan = solvers.solve(problem, kind.BASELINE, time_limit=BASELINE_SECONDS, threads=1).plan
    if short := not plan.found and hasattr(kind, "closest_plan"):
        plan = kind.closest_plan(problem, BASELINE_SECONDS)
    if plan.objective is None or run.objective is None:
        return None
    gain = (run.objective - plan.objective) * (1 if problem.sense == "max" else -1)
    return _baseline(run, plan.model_dump(), plan.objective, gain) | {"short": short}


def _baseline(run: Run, plan: dict[str, Any], objective: float, gain: float) -> dict[str, Any]:
    return {
        "method": job(run.plant, "report").BASELINE,
        "short": False,
        "objective": objective,
        "gain": gain,
        "measures": planned_figures(run, plan)["planned"],
    }
