"""The parts of the `shift` kind."""

from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.interface import implement
from dss.kinds.shift.capacity_calendar import ShiftCalendar
from dss.kinds.shift.equipment import ShiftEquipment, capacity_trials
from dss.kinds.shift.gantt import GANTT
from dss.kinds.shift.overloads import overloads
from dss.kinds.shift.papers import papers
from dss.kinds.shift.schedule import ShiftSchedule

SHIFT = implement(
    RollingKind(
        equipment=ShiftEquipment,
        calendar=ShiftCalendar,
        schedule=ShiftSchedule,
        gantt=GANTT,
        papers=papers,
        overloads=overloads,
        capacity_trials=capacity_trials,
        baseline="priority-backlog",
    )
)
