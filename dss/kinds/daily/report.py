"""The shared report of a horizon, in this kind's words."""

from dss.kinds.daily.schedule import DailySchedule
from dss.kinds.rolling.releases.report import COMPARED, HEADLINES, TRENDED, UNITS, actual, measures_for, planned, worths

__all__ = ["BASELINE", "COMPARED", "HEADLINES", "MEASURES", "TRENDED", "UNITS", "actual", "planned", "worths"]

BASELINE = "greedy"
MEASURES = measures_for(DailySchedule)
