"""When each order line may be poured and when it is due, counted in cycles from the next one, which is 0."""

from dataclasses import dataclass
from datetime import date, timedelta

from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.demand import Demand, why_waiting


@dataclass(frozen=True, slots=True)
class Window:
    """`due` is the cycle to aim for. A promise that leaves time for a remake holds until the later cycle `promised`."""

    pattern_ready: int
    not_too_early: int
    due: int
    promised: int | None
    cycles_waited: int

    @property
    def slack(self) -> int:
        """Cycles to spare: 0 in the last cycle that delivers on time. A promised date counts as the due date."""
        return self.due if self.promised is None else self.promised


class Timing:
    """Turns dates into cycles counted from `first`, which is 0, and back."""

    def __init__(self, equipment: JobbingEquipment, first: int) -> None:
        self.equipment, self.calendar, self.first = equipment, equipment.calendar, first
        self.period_days, self.early = self.calendar.period_days, timedelta(days=equipment.plant.early_days)
        self._delivery, self._start = self.calendar.delivery(first), self.calendar.work_starts(first)

    def delivery(self, ahead: int) -> date:
        return self.calendar.delivery(self.first + ahead)

    def work_starts(self, ahead: int) -> date:
        return self.calendar.work_starts(self.first + ahead)

    def why_waiting(self, line: Demand) -> str | None:
        """Why the first cycle does not pour the line, as `LineFacts` words it, or None if it may."""
        return why_waiting(line, self._start, self.equipment.largest_heat_kg) if line.moulds else "stock"

    def last_by(self, day: date) -> int:
        """The last cycle that delivers by this day."""
        return (day - self._delivery).days // self.period_days

    def window(self, line: Demand) -> Window:
        day, promised = line.promised or line.due, None
        due = self.last_by(day)
        if line.promised:
            promised, due = due, min(due, max(0, self.last_by(line.booked or day)))
        not_too_early = min(due, -((self._delivery + self.early - day).days // self.period_days))
        if line.promised and line.booked_start:
            # A promise holds only if its work may start where its quote booked it.
            not_too_early = min(not_too_early, (line.booked_start - self._start).days // self.period_days)
        available = max(line.entered, line.ready or line.entered)
        return Window(
            pattern_ready=max(0, -((self._start - line.ready).days // self.period_days)) if line.ready else 0,
            not_too_early=max(0, not_too_early),
            due=due,
            promised=promised,
            cycles_waited=max(0, min(self.first - 1, (self._start - available).days // self.period_days)),
        )
