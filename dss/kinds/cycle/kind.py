"""The jobbing foundry's implementation of `dss.core.kind`."""

import threading

from dss.core.kind import Kind
from dss.delivery import outlook
from dss.kinds.cycle import rechecking
from dss.kinds.cycle.delivery import forecast, promises, quoting
from dss.kinds.cycle.planning import findings, problem
from dss.kinds.cycle.planning.attempt import JobbingAttempt
from dss.kinds.cycle.planning.terms import TERMS
from dss.kinds.cycle.releases import papers, pour, release, report
from dss.kinds.cycle.releases.pour_form import PourForm
from dss.kinds.cycle.workbench import extra_capacity, trade_off, view
from dss.models import Run
from dss.runs.findings import WORTH
from dss.runs.solving import Attempt

ATTEMPTS_BY_PURPOSE: dict[str, type[Attempt]] = {
    WORTH: Attempt,
    outlook.PURPOSE: outlook.OutlookAttempt,
    extra_capacity.PURPOSE: extra_capacity.ExtraCapacityAttempt,
    trade_off.PURPOSE: trade_off.TradeOffAttempt,
}


class JobbingSolving:
    conflicts = staticmethod(findings.conflicts)
    worth = staticmethod(findings.worth)

    def attempt(self, run: Run, shutdown: threading.Event | None) -> Attempt:
        planning = JobbingAttempt if run.input.lookahead or run.input.facts.get("held_items") else Attempt
        return ATTEMPTS_BY_PURPOSE.get(run.purpose, planning)(run, shutdown)


class JobbingDates:
    quote = staticmethod(quoting.quote)
    forecaster = staticmethod(forecast.forecaster)
    promises_missed = staticmethod(promises.promises_missed)
    held_in_next_cycle = staticmethod(promises.held_in_next_cycle)


CYCLE = Kind(
    terms=TERMS,
    line_terms=TERMS,
    planning=problem,
    solving=JobbingSolving(),
    view=view.JobbingPlanView,
    workbench=view,
    pinned_in=view.pinned_in,
    releases=release,
    rechecking=rechecking,
    papers=papers.papers,
    pour=pour,
    pour_form=PourForm,
    reports=report,
    report_layout=report.LAYOUT,
    dates=JobbingDates(),
)
