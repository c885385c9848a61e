"""When each order line may be poured and when it is due, counted in cycles from the next one, which is 0."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date, timedelta
from operator import attrgetter

from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.demand import Demand, why_waiting
from dss.kinds.ship_groups import ShipGroup

# A line whose metal would fill every heat of so many cycles is set aside.
ABSURD_CYCLES = 1000
# All that `Timing._window` reads of a line.
_dates_of = attrgetter("due", "promised", "booked", "booked_start", "entered", "ready", "extra_days", "group")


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
        self._start = self.calendar.work_starts(first)
        heats = sum(reactor.max_heats for reactor in equipment.reactors)
        self._absurd_kg = ABSURD_CYCLES * heats * max(equipment.largest_heat_kg.values(), default=0.0) or math.inf
        self._windows: dict[Hashable, Window] = {}

    def delivery(self, ahead: int, extra_days: int = 0) -> date:
        return self.calendar.delivery(self.first + ahead, extra_days)

    def work_starts(self, ahead: int) -> date:
        return self.calendar.work_starts(self.first + ahead)

    def why_waiting(self, line: Demand) -> str | None:
        """Why the first cycle does not pour the line, as `LineFacts` words it, or None if it may."""
        if not line.moulds:
            return "stock"
        return self.obstacle(line) or ("pattern" if line.ready and line.ready > self._start else None)

    def obstacle(self, line: Demand) -> str | None:
        """Why no cycle can take the line: "hold", "too_heavy" or "absurd"."""
        largest_kg = self.equipment.largest_heat_kg
        is_plain = line.mould_kg <= largest_kg[line.alloy] and not (line.on_hold or line.is_absurd)
        found = None if is_plain else why_waiting(line, date.max, largest_kg)
        return found or ("absurd" if line.moulds * line.mould_kg > self._absurd_kg else None)

    def last_by(self, day: date, extra_days: int = 0) -> int:
        """The last cycle that delivers by this day."""
        return self.calendar.last_cycle_by(day, extra_days) - self.first

    def window(self, line: Demand) -> Window:
        """Many lines have the same dates, and share one."""
        dates = _dates_of(line)
        if (window := self._windows.get(dates)) is None:
            window = self._windows[dates] = self._window(line)
        return window

    def _window(self, line: Demand) -> Window:
        day, extra, promised = line.promised or line.due, line.extra_days, None
        if line.group:
            shared = self._shared_day(line.group)
            day = min(day, shared) if line.promised else shared
        due = self.last_by(day, extra)
        if line.promised:
            promised, due = (
                self.last_by(line.promised, extra),
                min(due, max(0, self.last_by(line.booked or day, extra))),
            )
        not_too_early = min(due, self.last_by(day - self.early - timedelta(days=1), extra) + 1)
        if line.promised and line.booked_start:
            # A promise holds only if its work may start where its quote booked it.
            not_too_early = min(not_too_early, (line.booked_start - self._start).days // self.period_days)
        available = max(line.entered, line.ready or line.entered)
        return Window(
            pattern_ready=self._first_after(line.ready),
            not_too_early=max(0, not_too_early),
            due=due,
            promised=promised,
            cycles_waited=max(0, min(self.first - 1, (self._start - available).days // self.period_days)),
        )

    def _first_after(self, ready: date | None) -> int:
        """The first cycle whose work starts with the pattern ready."""
        return max(0, -((self._start - ready).days // self.period_days)) if ready else 0

    def _shared_day(self, group: ShipGroup) -> date:
        """The first of the group's dates. If one line cannot be ready by then, the others need not hurry."""
        soonest = [self.delivery(self._first_after(ready), extra) for ready, extra in group.starts]
        return max(group.due, group.released or group.due, *soonest)
