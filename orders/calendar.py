"""Period Batch Control: equal periods, and cycles that spend one period in each stage."""

from dataclasses import dataclass
from datetime import date, timedelta

from orders.models import Plant, Stage


@dataclass(frozen=True)
class Calendar:
    """Cycle 1 starts its first stage on `start`, and each later cycle one period later."""

    start: date
    period_days: int
    stages: tuple[Stage, ...]

    @classmethod
    def of(cls, plant: Plant) -> "Calendar":
        return cls(plant.calendar_start, plant.period_days, tuple(Stage.objects.filter(plant=plant)))

    def first_day(self, cycle: int, stage_index: int = 0) -> date:
        return self.start + timedelta(days=(cycle - 1 + stage_index) * self.period_days)

    def last_day(self, cycle: int, stage_index: int = 0) -> date:
        return self.first_day(cycle, stage_index + 1) - timedelta(days=1)

    def index_of(self, work: str) -> int:
        return next((index for index, stage in enumerate(self.stages) if stage.work == work), 0)

    def work_starts(self, cycle: int) -> date:
        """The day on which the cycle's moulding starts, by when its plan and its patterns must be ready."""
        return self.first_day(cycle, self.index_of(Stage.Work.MOULDING))

    def delivery(self, cycle: int) -> date:
        return self.last_day(cycle, max(0, len(self.stages) - 1))

    def first_cycle_from(self, day: date) -> int:
        """The first cycle whose work starts on or after this day."""
        return max(1, 1 - (self.work_starts(1) - day).days // self.period_days)
