"""The periods of a horizon."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils.translation import gettext as _

from orders import formats
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import Plant, Shift, SpecialDay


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


class WorkingWeek:
    def __init__(self, plant: Plant, calendar: Calendar) -> None:
        self.calendar = calendar
        self.shifts = list(Shift.objects.filter(plant=plant))
        self.special = {(row.day, row.shift_id): row.hours for row in SpecialDay.objects.filter(plant=plant)}

    def require_shift(self) -> None:
        if not any(shift.hours for shift in self.shifts):
            raise ConflictError(_("The plant has no working hours. Add a shift under Plant data, then plan."))

    def worked(self, cycles: range) -> Iterator[WorkPeriod]:
        """One period for each shift that has hours."""
        for cycle in cycles:
            for offset in range(self.calendar.period_days):
                day = self.calendar.first_day(cycle) + timedelta(days=offset)
                for shift in self.shifts:
                    special = self.special.get((day, shift.pk), self.special.get((day, None)))
                    usual = shift.hours if shift.works_on(day.weekday()) else 0.0
                    if hours := usual if special is None else special:
                        yield WorkPeriod(cycle, day, shift.code, hours, special is not None)
