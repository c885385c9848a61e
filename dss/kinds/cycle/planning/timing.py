"""When each order line may be poured and when it is due, counted in cycles from the next one, which is 0."""

from dataclasses import dataclass
from datetime import date, timedelta

from dss.kinds.demand import Demand
from orders.calendar import Calendar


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
    def __init__(self, calendar: Calendar, cycle: int, early_days: int) -> None:
        self.cycle, self.period_days, self.early = cycle, calendar.period_days, timedelta(days=early_days)
        self.delivery, self.work_starts = calendar.delivery(cycle), calendar.work_starts(cycle)

    def last_by(self, day: date) -> int:
        """The last cycle that delivers by this day."""
        return (day - self.delivery).days // self.period_days

    def window(self, line: Demand) -> Window:
        day, promised = line.promised or line.due, None
        due = self.last_by(day)
        if line.promised:
            promised, due = due, min(due, max(0, self.last_by(line.booked or day)))
        not_too_early = min(due, -((self.delivery + self.early - day).days // self.period_days))
        if line.promised and line.booked_start:
            # A promise holds only if its work may start where its quote booked it.
            not_too_early = min(not_too_early, (line.booked_start - self.work_starts).days // self.period_days)
        available = max(line.entered, line.ready or line.entered)
        return Window(
            pattern_ready=max(0, -((self.work_starts - line.ready).days // self.period_days)) if line.ready else 0,
            not_too_early=max(0, not_too_early),
            due=due,
            promised=promised,
            cycles_waited=max(0, min(self.cycle - 1, (self.work_starts - available).days // self.period_days)),
        )
