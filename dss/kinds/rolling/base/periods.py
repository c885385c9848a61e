"""The periods of a horizon."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from orders import formats
from orders.calendar import Calendar
from orders.errors import ConflictError


@dataclass(frozen=True)
class WorkPeriod:
    """A day, shift or cycle, whose output can be delivered on `day`. If `special`, its hours are set for that date."""

    cycle: int
    day: date
    shift: str = ""
    hours: float = 0.0
    special: bool = False

    @property
    def id(self) -> str:
        return f"{self.day} {self.shift}".strip()

    @property
    def label(self) -> str:
        return f"{formats.weekday(self.day)} {self.shift}".strip()

    def hours_with(self, more: float) -> float:
        """Its hours in a scenario that adds `more` to the usual ones. Special hours stay as they are."""
        return round(self.hours if self.special else max(0.0, self.hours + more), 4)


def due_period(periods: list[WorkPeriod], day: date) -> int:
    """The last period that delivers by this day, or else the first."""
    return max(0, bisect_right(periods, day, key=lambda period: period.day) - 1)


def require_shift(calendar: Calendar) -> None:
    if not calendar.week.is_set:
        raise ConflictError(_("The plant has no working hours. Add a shift under Plant data, then plan."))


def shifts_worked(calendar: Calendar, cycles: range) -> Iterator[WorkPeriod]:
    """One period for each shift that has hours."""
    week = calendar.week
    for cycle in cycles:
        for day in calendar.days(cycle):
            for shift in week.shifts:
                if hours := week.shift_hours(day, shift):
                    yield WorkPeriod(cycle, day, shift.code, hours, week.special_hours(day, shift) is not None)
