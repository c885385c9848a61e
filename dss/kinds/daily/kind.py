"""The parts of the `daily` kind."""

from dss.kinds.daily.capacity_calendar import DailyCalendar
from dss.kinds.daily.equipment import DailyEquipment, capacity_trials
from dss.kinds.daily.gantt import GANTT
from dss.kinds.daily.overloads import overloads
from dss.kinds.daily.papers import papers
from dss.kinds.daily.schedule import DailySchedule
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.interface import implement

DAILY = implement(
    RollingKind(
        equipment=DailyEquipment,
        calendar=DailyCalendar,
        schedule=DailySchedule,
        gantt=GANTT,
        papers=papers,
        overloads=overloads,
        capacity_trials=capacity_trials,
        baseline="greedy",
    )
)
