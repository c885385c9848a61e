"""A cycle's capacities after working days and holidays."""

import math
from collections.abc import Sequence
from copy import deepcopy
from datetime import date

from dss.core.choices import Capacities
from dss.core.memo import Memo
from orders.calendar import Calendar
from orders.models import Furnace, Operation, Reactor
from orders.working_week import ONE_DAY, WorkingWeek

TOLERANCE = 1e-6


class WorkingCapacity:
    """Lowers the plant's capacities per cycle to what the days allow. Nothing here ever raises one."""

    def __init__(
        self,
        calendar: Calendar,
        reactors: Sequence[Reactor],
        furnaces: Sequence[Furnace],
        operations: Sequence[Operation],
    ) -> None:
        self.calendar, self.reactors, self.furnaces, self.operations = calendar, reactors, furnaces, operations
        self._stage_index = {stage.pk: index for index, stage in enumerate(calendar.stages)}
        # With no special day, periods differ only in the weekday on which they start.
        plain = Calendar(calendar.start, calendar.period_days, calendar.stages, calendar.week.without_special_days())
        self._plain = {plain.first_day(cycle).weekday(): self._on(plain, cycle) for cycle in self._weekday_cycles()}
        self.usual = _most(list(self._plain.values()))
        self._known: dict[int, Capacities] = {}

    def of(self, cycle: int) -> Capacities:
        """Before any override. Where it equals `usual`, it is that very object."""
        if cycle not in self._known:
            first, last = self.calendar.first_day(cycle), self.calendar.ends(cycle) + ONE_DAY
            special = any(first <= day <= last for day in self.calendar.week.special_days)
            own = self._on(self.calendar, cycle) if special else self._plain[first.weekday()]
            self._known[cycle] = self.usual if own == self.usual else own
        return self._known[cycle]

    def differs(self, cycle: int) -> bool:
        return self.of(cycle) is not self.usual

    def _weekday_cycles(self) -> range:
        return range(1, 8 if self.calendar.period_days % 7 else 2)

    def _on(self, calendar: Calendar, cycle: int) -> Capacities:
        week, days = calendar.week, calendar.days(cycle, calendar.pouring_index)
        share = week.share_worked(days)
        shares = [week.share_worked(calendar.days(cycle, index)) for index in range(len(calendar.stages))]
        return Capacities.model_construct(
            reactors={each.code: self._heats(each, week, days) for each in self.reactors},
            furnaces={each.code: _part(each.max_heats, share) for each in self.furnaces if each.max_heats is not None},
            operations={
                each.code: each.capacity_min * shares[self._stage_index[each.stage_id]] for each in self.operations
            },
        )

    def _heats(self, reactor: Reactor, week: WorkingWeek, days: list[date]) -> int:
        """No more than fit into these days whichever of the reactor's furnaces melt them."""
        most = _part(reactor.max_heats, week.share_worked(days)) if reactor.heats_per_day is None else reactor.max_heats
        own = [each.heat_minutes for each in self.furnaces if each.reactor_id == reactor.pk and each.max_heats != 0]
        limits = [
            heats_in_day(week, day, reactor.heats_per_day, max(own, default=1)) for day in week.melting_days(days)
        ]
        return most if None in limits else min(most, sum(filter(None, limits)))


_shared: Memo[WorkingCapacity] = Memo(16)


def working_capacity(
    calendar: Calendar, reactors: Sequence[Reactor], furnaces: Sequence[Furnace], operations: Sequence[Operation]
) -> WorkingCapacity:
    """One for all readers of the same days and equipment, since years of holidays take long to work through."""
    key = (
        (calendar.start, calendar.period_days, repr(calendar.week)),
        tuple((each.pk, each.work) for each in calendar.stages),
        tuple((each.pk, each.code, each.max_heats, each.heats_per_day) for each in reactors),
        tuple((each.code, each.reactor_id, each.max_heats, each.heat_minutes) for each in furnaces),
        tuple((each.code, each.stage_id, each.capacity_min) for each in operations),
    )
    return _shared.get(key, lambda: WorkingCapacity(calendar, *deepcopy((reactors, furnaces, operations))))


def heats_in_day(week: WorkingWeek, day: date, heats_per_day: int | None, heat_minutes: float) -> int | None:
    """The most heats of one reactor on a working day, or None if nothing limits them."""
    limits = []
    if heats_per_day is not None:
        limits.append(heats_per_day_on(week, day, heats_per_day))
    if week.is_set:
        fitting = sum(math.floor((end - start) / heat_minutes + TOLERANCE) for start, end in week.spans(day))
        # A heat that is longer than any shift runs over its end, and is the day's only one.
        limits.append(fitting if heat_minutes <= week.longest_day_min + TOLERANCE else 1)
    return min(limits, default=None)


def heats_per_day_on(week: WorkingWeek, day: date, heats_per_day: int) -> int:
    """A day with fewer hours than usual has that many fewer heats."""
    return _part(heats_per_day, week.share_worked([day]))


def _part(heats: int, share: float) -> int:
    """Rounded down, but a day off does not take the only heat."""
    return max(math.floor(heats * share + TOLERANCE), min(heats, 1) if share else 0)


def _most(options: list[Capacities]) -> Capacities:
    first = options[0]
    return Capacities.model_construct(
        reactors={code: max(each.reactors[code] for each in options) for code in first.reactors},
        furnaces={code: max(each.furnaces[code] for each in options) for code in first.furnaces},
        operations={code: max(each.operations[code] for each in options) for code in first.operations},
    )
