"""Period Batch Control: equal periods, and cycles that spend one period in each stage."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from orders.models import Plant, Stage
from orders.working_week import WorkingWeek


@dataclass(frozen=True)
class Calendar:
    """Cycle 1 starts its first stage on `start`, and each later cycle one period later."""

    start: date
    period_days: int
    stages: tuple[Stage, ...]
    week: WorkingWeek = field(default_factory=WorkingWeek)
    _deliveries: dict[tuple[int, int], date] = field(default_factory=dict, init=False, repr=False, compare=False)
    _last_cycles: dict[tuple[date, int], int] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, plant: Plant) -> "Calendar":
        stages = tuple(Stage.objects.filter(plant=plant))
        return cls(plant.calendar_start, plant.period_days, stages, WorkingWeek.of(plant))

    def first_day(self, cycle: int, stage_index: int = 0) -> date:
        return self.start + timedelta(days=(cycle - 1 + stage_index) * self.period_days)

    def last_day(self, cycle: int, stage_index: int = 0) -> date:
        return self.first_day(cycle, stage_index + 1) - timedelta(days=1)

    def days(self, cycle: int, stage_index: int = 0) -> list[date]:
        first = self.first_day(cycle, stage_index)
        return [first + timedelta(days=offset) for offset in range(self.period_days)]

    def index_of(self, work: str) -> int:
        return next((index for index, stage in enumerate(self.stages) if stage.work == work), 0)

    @property
    def pouring_index(self) -> int:
        """A plant that names no stage for pouring pours in the period in which it moulds."""
        works = [stage.work for stage in self.stages]
        return self.index_of(Stage.Work.POURING if Stage.Work.POURING in works else Stage.Work.MOULDING)

    def work_starts(self, cycle: int) -> date:
        """The day on which the cycle's moulding starts, by when its plan and its patterns must be ready."""
        return self.first_day(cycle, self.index_of(Stage.Work.MOULDING))

    def ends(self, cycle: int) -> date:
        """The last day of the cycle's last stage, whether or not it is worked."""
        return self.last_day(cycle, max(0, len(self.stages) - 1))

    def delivery(self, cycle: int, extra_days: int = 0) -> date:
        """The last working day of the cycle's last stage, or the first one that is `extra_days` or more after it."""
        if (cycle, extra_days) not in self._deliveries:
            day = self.delivery(cycle) + timedelta(days=extra_days) if extra_days else self._finished(cycle)
            self._deliveries[cycle, extra_days] = self.week.delivery_from(day)
        return self._deliveries[cycle, extra_days]

    def last_cycle_by(self, day: date, extra_days: int = 0) -> int:
        """The last cycle that delivers by this day. It is below 1 for a day before the first cycle's delivery."""
        if (day, extra_days) not in self._last_cycles:
            # The cycle in whose last stage the work would have to end.
            cycle = 1 - ((self.ends(1) - day).days + extra_days) // self.period_days
            while self.delivery(cycle, extra_days) > day:
                cycle -= 1
            self._last_cycles[day, extra_days] = cycle
        return self._last_cycles[day, extra_days]

    def _finished(self, cycle: int) -> date:
        """Overtime after the usual days of a finishing stage does not put the date back, unless it makes up hours."""
        week, days = self.week, self.days(cycle, max(0, len(self.stages) - 1))
        if self.stages and self.stages[-1].work == Stage.Work.FINISHING and not week.keeps_weekends:
            usual = [day for day in days if week.usual_hours(day)]
            if usual and week.share_worked([day for day in days if day <= usual[-1]]) >= 1:
                days = usual
        return max(filter(week.delivers, days), default=days[-1])

    def first_cycle_from(self, day: date) -> int:
        """The first cycle whose work starts on or after this day."""
        return max(1, 1 - (self.work_starts(1) - day).days // self.period_days)
