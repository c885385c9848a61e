"""The shared report of a horizon, in this kind's words."""

from dss.kinds.rolling.releases.report import COMPARED, HEADLINES, TRENDED, UNITS, actual, measures_for, planned, worths
from dss.kinds.shift.schedule import ShiftSchedule

__all__ = ["BASELINE", "COMPARED", "HEADLINES", "MEASURES", "TRENDED", "UNITS", "actual", "planned", "worths"]

BASELINE = "priority-backlog"
MEASURES = measures_for(ShiftSchedule)
