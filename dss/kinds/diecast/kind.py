"""The parts of the `diecast` kind."""

from django.utils.translation import gettext_lazy as _

from dss.kinds.diecast.baseline import BASELINE, closest_baseline
from dss.kinds.diecast.capacity_calendar import DiecastCalendar
from dss.kinds.diecast.equipment import DiecastEquipment, capacity_trials
from dss.kinds.diecast.gantt import GANTT
from dss.kinds.diecast.overloads import overloads
from dss.kinds.diecast.papers import papers
from dss.kinds.diecast.schedule import DiecastSchedule
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.interface import implement

DIECAST = implement(
    RollingKind(
        equipment=DiecastEquipment,
        calendar=DiecastCalendar,
        schedule=DiecastSchedule,
        gantt=GANTT,
        papers=papers,
        overloads=overloads,
        capacity_trials=capacity_trials,
        baseline=BASELINE,
        closest_baseline=closest_baseline,
        advice=_("The orders cannot all be met. Add machine or crew time, move a due date, or put a line on hold."),
    )
)
