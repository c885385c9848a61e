"""What a rolling kind supplies to the code that the rolling kinds share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from dss.core.charts import Figure
from dss.core.papers import Paper
from dss.core.snapshot import Label
from dss.kinds.rolling.base.capacity_calendar import CapacityCalendar, EquipmentT
from dss.kinds.rolling.base.equipment import CapacityTrial
from dss.kinds.rolling.base.schedule import ProblemT, Schedule
from dss.models import Lot, Release, Run
from solvers.core.base import Plan

ScheduleT = TypeVar("ScheduleT", bound=Schedule)


@dataclass(frozen=True)
class Gantt(Generic[ScheduleT]):
    """A Gantt chart's title, the sentence that explains it, and how to draw it, given each alloy's colour."""

    title: Label
    key: Label
    draw: Callable[[ScheduleT, dict[str, str]], Figure]


@dataclass(frozen=True)
class RollingKind(Generic[EquipmentT, ScheduleT, ProblemT]):
    # Reads the plant, and writes its problem file.
    equipment: type[EquipmentT]
    # Books work without search, for quotes and for work ahead.
    calendar: type[CapacityCalendar[EquipmentT]]
    # Reads a plan file as lots.
    schedule: type[ScheduleT]
    gantt: Gantt[ScheduleT]
    # The shop papers of the released periods, besides the dispatch list.
    papers: Callable[[ScheduleT], Iterable[Paper]]
    # Sentences on the capacity that these lots of a release need, and that the plant no longer has.
    overloads: Callable[[EquipmentT, Release, list[Lot]], Iterable[str]]
    # One trial for each capacity that a scenario may change.
    capacity_trials: Callable[[ProblemT], Iterable[CapacityTrial]]
    # The method that stands for shop practice.
    baseline: str
    # That method's closest plan within some seconds, for a kind where it can fall short of hard demand.
    closest_baseline: Callable[[ProblemT, float], Plan] | None = None
    # What to do about a shortfall, if not the usual advice.
    advice: Label | None = None

    def schedule_of(self, run: Run) -> Schedule:
        return self.schedule(run.input, run.plan or {})
