"""The shared rolling code, put together as an implementation of `dss.core.kind`."""

from functools import partial

from django.utils.translation import gettext_lazy as _

from dss.core.kind import Kind
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.delivery.dates import RollingDates
from dss.kinds.rolling.planning.problem import RollingPlanning, terms_of
from dss.kinds.rolling.planning.solving import RollingSolving
from dss.kinds.rolling.rechecking import RollingRechecking
from dss.kinds.rolling.releases import pour
from dss.kinds.rolling.releases.papers import papers
from dss.kinds.rolling.releases.pour_form import LotsForm
from dss.kinds.rolling.releases.release import RollingReleases
from dss.kinds.rolling.releases.report import RollingReports, layout
from dss.kinds.rolling.workbench.view import RollingPlanView, RollingWorkbench


def implement(rolling: RollingKind) -> Kind:
    class View(RollingPlanView):
        kind = rolling
        maximises = rolling.schedule.problem_type.sense == "max"
        advice = RollingPlanView.advice if rolling.advice is None else rolling.advice

    class Form(LotsForm):
        place = rolling.schedule.PLACE

    lateness = {"lateness": _("One cycle late")} if rolling.equipment.MAY_BE_LATE else {}
    return Kind(
        terms=terms_of(rolling),
        line_terms={"margin": _("Margin"), **lateness},
        planning=RollingPlanning(rolling),
        solving=RollingSolving(rolling),
        view=View,
        workbench=RollingWorkbench(rolling),
        releases=RollingReleases(rolling),
        rechecking=RollingRechecking(rolling),
        papers=partial(papers, rolling),
        pour=pour,
        pour_form=Form,
        reports=RollingReports(rolling),
        report_layout=layout(rolling.schedule),
        dates=RollingDates(rolling),
    )
