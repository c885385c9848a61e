"""The report's two findings that need a solver: what shop practice would have planned, and what capacity is worth.

An idle worker works them out once for each release, so neither the release nor the report waits for a solver.
"""

import logging
from typing import TypedDict

from dss.core.kind import kind_of
from dss.core.report_figures import BaselinePlan, Measures, Worth
from dss.models import Release, Run
from dss.releases.measuring import planned_figures

logger = logging.getLogger(__name__)

BASELINE_SECONDS = 30.0


class BaselineFigures(TypedDict):
    """What is stored of a `BaselinePlan`."""

    method: str
    short: bool
    objective: float
    gain: float
    measures: Measures


class Appraisal(TypedDict):
    """`Release.appraisal`. Both are None if the solver failed."""

    baseline: BaselineFigures | None
    worths: list[Worth] | None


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


def _findings(run: Run) -> Appraisal:
    reports = kind_of(run.plant).reports
    baseline = reports.baseline(run, BASELINE_SECONDS)
    return {"baseline": _stored(baseline) if baseline else None, "worths": reports.worths(run)}


def _stored(baseline: BaselinePlan) -> BaselineFigures:
    return {
        "method": baseline.method,
        "short": baseline.short,
        "objective": baseline.objective,
        "gain": baseline.gain,
        "measures": planned_figures(baseline.run, baseline.plan)["planned"],
    }
