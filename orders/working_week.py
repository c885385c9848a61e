"""When a plant works: its shifts in a usual week, and the special days that differ."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, TypedDict

from orders.models import Plant, Shift, SpecialDay

DAY_MIN = 24 * 60
USUAL_START_MIN = 7 * 60
ONE_DAY = timedelta(days=1)

# From and to, in minutes after a day's midnight. A night shift ends after minute 1,440.
Span = tuple[float, float]


class WeekShift(NamedTuple):
    """`start_min` is in minutes after midnight, and `weekdays` count from Monday, which is 0."""

    code: str
    start_min: float | None
    hours: float
    weekdays: tuple[int, ...]


class StoredWeek(TypedDict):
    """A `WorkingWeek` as JSON. A special day is its date, its shift's code or "" for all, and its hours."""

    shifts: list[tuple[str, float | None, float, list[int]]]
    special: list[tuple[str, str, float]]
    any_day: bool


MONDAY_TO_FRIDAY = WeekShift("", None, 8.0, (0, 1, 2, 3, 4))


@dataclass(frozen=True)
class WorkingWeek:
    """With no shift that has hours, the plant works Monday to Friday, and no hours limit its day.

    `special` has hours by day and shift code, where "" stands for every shift. With `any_day`, a plant that has no
    shift delivers at weekends too.
    """

    shifts: tuple[WeekShift, ...] = ()
    special: Mapping[tuple[date, str], float] = field(default_factory=dict)
    any_day: bool = False

    @classmethod
    def of(cls, plant: Plant) -> "WorkingWeek":
        shifts = tuple(
            WeekShift(
                row.code,
                None if row.starts_at is None else 60 * row.starts_at.hour + row.starts_at.minute,
                float(row.hours),
                tuple(filter(row.works_on, range(7))),
            )
            for row in Shift.objects.filter(plant=plant)
        )
        rows = SpecialDay.objects.filter(plant=plant).values_list("day", "shift__code", "hours")
        return cls(shifts, {(day, code or ""): hours for day, code, hours in rows}, plant.delivers_any_day)

    @classmethod
    def read(cls, stored: StoredWeek | None) -> "WorkingWeek":
        """Runs of the first release stored none, and delivered on any day."""
        if stored is None:
            return cls(any_day=True)
        return cls(
            tuple(WeekShift(code, start, hours, tuple(days)) for code, start, hours, days in stored["shifts"]),
            {(date.fromisoformat(day), code): hours for day, code, hours in stored["special"]},
            stored["any_day"],
        )

    def stored(self, since: date) -> StoredWeek:
        """Without the special days before `since`."""
        special = sorted((day.isoformat(), code, hours) for (day, code), hours in self.special.items() if day >= since)
        shifts = [(shift.code, shift.start_min, shift.hours, list(shift.weekdays)) for shift in self.shifts]
        return {"shifts": shifts, "special": special, "any_day": self.any_day}

    def without_special_days(self) -> "WorkingWeek":
        return WorkingWeek(self.shifts, any_day=self.any_day)

    @cached_property
    def is_set(self) -> bool:
        return any(shift.hours for shift in self.shifts)

    @cached_property
    def special_days(self) -> frozenset[date]:
        return frozenset(day for day, _shift in self.special)

    @cached_property
    def longest_day_min(self) -> float:
        """The longest stretch of unbroken work in a usual week."""
        days = (_spans((shift, _usual_hours(shift, weekday)) for shift in self._shifts) for weekday in range(7))
        return max(end - start for spans in days for start, end in spans)

    @property
    def _shifts(self) -> tuple[WeekShift, ...]:
        return self.shifts if self.is_set else (MONDAY_TO_FRIDAY,)

    @property
    def keeps_weekends(self) -> bool:
        """Whether the plant delivers on days that it has not called working days."""
        return self.any_day and not self.is_set

    def special_hours(self, day: date, shift: WeekShift) -> float | None:
        return self.special.get((day, shift.code), self.special.get((day, "")))

    def shift_hours(self, day: date, shift: WeekShift) -> float:
        special = self.special_hours(day, shift)
        return _usual_hours(shift, day.weekday()) if special is None else special

    def hours(self, day: date) -> float:
        return sum(self.shift_hours(day, shift) for shift in self._shifts)

    def usual_hours(self, day: date) -> float:
        return sum(_usual_hours(shift, day.weekday()) for shift in self._shifts)

    def works(self, day: date) -> bool:
        return self.hours(day) > 0

    def delivers(self, day: date) -> bool:
        return self.works(day) or (self.keeps_weekends and day not in self.special_days)

    def melting_days(self, days: list[date]) -> list[date]:
        """The working days among these. A plant that keeps its weekends melts on them if a period has nothing else."""
        working = list(filter(self.works, days))
        return working if any(map(self.usual_hours, days)) else list(filter(self.delivers, days))

    def delivery_from(self, day: date) -> date:
        """This day, or the first after it on which the plant delivers."""
        while not self.delivers(day):
            day += ONE_DAY
        return day

    def delivery_by(self, day: date) -> date:
        """This day, or the last before it on which the plant delivers."""
        while not self.delivers(day):
            day -= ONE_DAY
        return day

    def share_worked(self, days: list[date]) -> float:
        """The share of their usual hours that these days have, at most 1."""
        usual, worked = sum(map(self.usual_hours, days)), sum(map(self.hours, days))
        return min(1.0, worked / usual) if usual else float(any(map(self.delivers, days)))

    def spans(self, day: date) -> list[Span]:
        """The day's stretches of unbroken work, in order. They end by the time the next day's start."""
        own, following = (
            _spans((shift, self.shift_hours(each, shift)) for shift in self._shifts) for each in (day, day + ONE_DAY)
        )
        limit = DAY_MIN + (following[0][0] if following else DAY_MIN)
        return [(start, min(end, limit)) for start, end in own if start < limit]


def _usual_hours(shift: WeekShift, weekday: int) -> float:
    return shift.hours if weekday in shift.weekdays else 0.0


def _spans(hours_by_shift: Iterable[tuple[WeekShift, float]]) -> list[Span]:
    """A shift with no start follows the one before. The first starts at 07:00, or sooner to end the day by midnight."""
    worked = [(shift, 60 * hours) for shift, hours in hours_by_shift if hours]
    end = max(0.0, min(USUAL_START_MIN, DAY_MIN - sum(minutes for _shift, minutes in worked)))
    timed = []
    for shift, minutes in worked:
        start = end if shift.start_min is None else shift.start_min
        timed.append((start, end := start + minutes))
    spans: list[Span] = []
    for start, end in sorted(timed):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    return spans
