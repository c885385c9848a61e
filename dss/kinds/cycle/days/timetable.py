"""Gives each heat of a cycle a day and a start time.

The heats are put in one order that keeps each furnace's. A pass from the last to the first finds the latest day that
each can have, and a pass from the first then starts each as early as it can on the day nearest the one it wants.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import accumulate

from dss.kinds.cycle.days.capacity import TOLERANCE, heats_in_day, heats_per_day_on
from orders.working_week import DAY_MIN, USUAL_START_MIN, Span, WorkingWeek


@dataclass(frozen=True)
class Melt:
    """A heat to be timed. It taps with the heat named `partner`, stays on a `fixed` day, and prefers a `wanted` one."""

    name: str
    furnace: str
    reactor: str
    minutes: float
    partner: str | None = None
    fixed: date | None = None
    wanted: date | None = None


@dataclass(frozen=True)
class Slot:
    """Times are on the plant's clock. A heat of a night shift belongs to the `day` on which the shift starts.

    `overtime` marks a heat outside the shifts or the working days, or beyond its reactor's heats per day.
    """

    day: date
    start: datetime
    end: datetime
    overtime: bool = False


@dataclass(frozen=True)
class MeltingDay:
    """`spans` are in minutes from this day's midnight, and `most` has the heats that each limited reactor may melt."""

    day: date
    spans: list[Span]
    most: Mapping[str, int]


# One heat, or the two of a joint heat.
Tap = tuple[Melt, ...]


class Timetabler:
    """For the days of one pouring period. `heats_per_day` is by reactor, for those that have a limit."""

    def __init__(self, week: WorkingWeek, period: list[date], heats_per_day: Mapping[str, int]) -> None:
        self.week, self.heats_per_day, self.working = week, heats_per_day, week.melting_days(period)
        # Heats that an override grants in a period with no working day are melted on its usual ones.
        self.days = self.working or list(filter(week.usual_hours, period)) or period

    def slots(self, melts: Sequence[Melt]) -> dict[str, Slot]:
        """By name. Each furnace's `melts` are in melting order. A fixed day gives way where it cannot be kept."""
        wanted = self._wanted(melts)
        loose = _in_order([replace(melt, fixed=None) for melt in melts], lambda melt: (wanted[melt.name],))
        for days in self._ever_longer_days(melts):
            if not (found := _place(loose, days, wanted)):
                continue
            if any(melt.fixed for melt in melts):
                tries = (_place(taps, days, wanted) for taps in self._orders(melts, wanted))
                found = next(filter(None, tries), found)
            return self._with_overtime(melts, found)
        return _without_a_break(loose, self.days[0])

    def _wanted(self, melts: Sequence[Melt]) -> dict[str, date]:
        """The day that each heat aims for. Along a furnace's order, these never go back."""
        wanted: dict[str, date] = {}
        for own in _grouped(melts, lambda melt: melt.reactor):
            usual = (day for day, heats in zip(self.days, self._spread(own), strict=True) for _heat in range(heats))
            wanted |= {melt.name: melt.fixed or melt.wanted or day for melt, day in zip(own, usual, strict=False)}
        for own in _grouped(melts, lambda melt: melt.furnace):
            limits = _next_fixed(own)
            days = accumulate((min(wanted[melt.name], limits[melt.name]) for melt in own), max)
            wanted |= {melt.name: day for melt, day in zip(own, days, strict=True)}
        return wanted

    def _spread(self, own: Sequence[Melt]) -> list[int]:
        """A reactor's heats by day: its heats per day from the first day on, or else the same number every day."""
        per_day, longest = self.heats_per_day.get(own[0].reactor), max(melt.minutes for melt in own)
        limits = [heats_in_day(self.week, day, per_day, longest) for day in self.days]
        most = [len(own) if limit is None else limit for limit in limits]
        if (beyond := len(own) - sum(most)) > 0:
            return [
                heats + (beyond + at) // len(most) for at, heats in zip(reversed(range(len(most))), most, strict=True)
            ]
        if per_day is not None:
            return most
        pace = next(pace for pace in range(len(own) + 1) if sum(min(pace, heats) for heats in most) >= len(own))
        return [min(pace, heats) for heats in most]

    def _orders(self, melts: Sequence[Melt], wanted: Mapping[str, date]) -> Iterator[list[Tap]]:
        """The heats that lead up to a fixed one go first in their day, or last in it, or before all others."""
        limits = {
            name: day for own in _grouped(melts, lambda melt: melt.furnace) for name, day in _next_fixed(own).items()
        }
        yield _in_order(melts, lambda melt: (wanted[melt.name], limits[melt.name]))
        yield _in_order(melts, lambda melt: (wanted[melt.name], melt.fixed or date.min))
        yield _in_order(melts, lambda melt: (limits[melt.name], wanted[melt.name]))

    def _ever_longer_days(self, melts: Sequence[Melt]) -> Iterator[list[MeltingDay]]:
        """The shifts; then days that run until midnight; then whole days; then whole days with any number of heats."""
        days = [
            MeltingDay(day, self.week.spans(day) or [(USUAL_START_MIN, DAY_MIN)], self._most(day)) for day in self.days
        ]
        counts = Counter(melt.reactor for melt in melts)
        beyond = {code: max(0, counts[code] - sum(each.most[code] for each in days)) for code in self.heats_per_day}
        days = [
            replace(each, most={code: most + math.ceil(beyond[code] / len(days)) for code, most in each.most.items()})
            for each in days
        ]
        if self.week.is_set:
            yield days
        yield (days := [replace(each, spans=[(each.spans[0][0], max(each.spans[-1][1], DAY_MIN))]) for each in days])
        yield (days := [replace(each, spans=[(0, each.spans[0][1])]) for each in days])
        yield [replace(each, most={}) for each in days]

    def _most(self, day: date) -> dict[str, int]:
        return {code: heats_per_day_on(self.week, day, heats) for code, heats in self.heats_per_day.items()}

    def _with_overtime(self, melts: Sequence[Melt], slots: dict[str, Slot]) -> dict[str, Slot]:
        counts: Counter[tuple[str, date]] = Counter()
        spans = {day: self.week.spans(day) for day in self.days}
        most = {day: self._most(day) for day in self.days}
        for melt in sorted(melts, key=lambda melt: slots[melt.name].start):
            slot = slots[melt.name]
            counts[melt.reactor, slot.day] += 1
            in_shift = not self.week.is_set or any(
                _moment(slot.day, start) <= slot.start and slot.end <= _moment(slot.day, end)
                for start, end in spans[slot.day]
            )
            within_count = counts[melt.reactor, slot.day] <= most[slot.day].get(melt.reactor, math.inf)
            if not (self.working and in_shift and within_count):
                slots[melt.name] = replace(slot, overtime=True)
        return slots


def _grouped(melts: Sequence[Melt], key: Callable[[Melt], str]) -> list[list[Melt]]:
    groups = defaultdict(list)
    for melt in melts:
        groups[key(melt)].append(melt)
    return list(groups.values())


def _next_fixed(own: Sequence[Melt]) -> dict[str, date]:
    """For each heat of one furnace, the earliest day to which it or a later one is fixed."""
    days = accumulate((melt.fixed or date.max for melt in reversed(own)), min)
    return {melt.name: day for melt, day in zip(reversed(own), days, strict=True)}


def _in_order(melts: Sequence[Melt], key: Callable[[Melt], tuple[date, ...]]) -> list[Tap]:
    """Merges the furnaces' orders. A joint heat waits until it is next in both of its furnaces."""
    queues = {own[0].furnace: deque(own) for own in _grouped(melts, lambda melt: melt.furnace)}
    taps: list[Tap] = []
    while heads := {queue[0].name: queue[0] for queue in queues.values() if queue}:
        ready = [melt for melt in heads.values() if melt.partner is None or melt.partner in heads]
        first = min(ready or heads.values(), key=key)
        taps.append((first, heads[first.partner]) if first.partner in heads else (first,))
        for melt in taps[-1]:
            queues[melt.furnace].popleft()
    return taps


class ReactorClocks:
    """How far each reactor has been booked, going forward in time or, with a `direction` of -1, backward.

    Times are in minutes from the first day's midnight.
    """

    def __init__(self, days: list[MeltingDay], direction: int) -> None:
        self.days, self.direction = days, direction
        self.clock: dict[str, float] = defaultdict(lambda: -direction * math.inf)
        self.day_reached: dict[str, int] = {}
        self.counts: Counter[tuple[str, int]] = Counter()

    def book(self, tap: Tap, among: Sequence[int]) -> tuple[int, float] | None:
        """Books the first of these days that has room, and returns it with the time of tapping."""
        minutes, heats = _minutes_by_reactor(tap), Counter(melt.reactor for melt in tap)
        for at in among:
            day = self.days[at]
            if any(melt.fixed not in (None, day.day) for melt in tap) or any(
                (at - self.day_reached.get(code, at)) * self.direction < 0
                or self.counts[code, at] + count > day.most.get(code, math.inf)
                for code, count in heats.items()
            ):
                continue
            if (tapped := self._tapping_time(day, minutes)) is not None:
                for code, length in minutes.items():
                    self.clock[code] = tapped if self.direction > 0 else tapped - length
                    self.day_reached[code] = at
                    self.counts[code, at] += heats[code]
                return at, tapped
        return None

    def _tapping_time(self, day: MeltingDay, minutes: Mapping[str, float]) -> float | None:
        midnight = DAY_MIN * (day.day - self.days[0].day).days
        for start, end in day.spans[:: self.direction]:
            soonest, latest = midnight + start + max(minutes.values()), midnight + end
            if self.direction > 0:
                soonest = max(soonest, *(self.clock[code] + length for code, length in minutes.items()))
            else:
                latest = min(latest, *(self.clock[code] for code in minutes))
            if soonest <= latest + TOLERANCE:
                return soonest if self.direction > 0 else latest
        return None


def _place(taps: list[Tap], days: list[MeltingDay], wanted: Mapping[str, date]) -> dict[str, Slot] | None:
    """None if the heats do not fit into the days in this order."""
    backward, forward, latest = ReactorClocks(days, -1), ReactorClocks(days, 1), []
    for tap in reversed(taps):
        if (booked := backward.book(tap, range(len(days))[::-1])) is None:
            return None
        latest.append(booked[0])
    slots: dict[str, Slot] = {}
    for tap, last in zip(taps, reversed(latest), strict=True):
        day = max(wanted[melt.name] for melt in tap)
        first = next((at for at in range(last) if days[at].day >= day), last)
        if (booked := forward.book(tap, range(first, last + 1))) is None:
            return None
        slots |= _slots(tap, days[booked[0]].day, days[0].day, booked[1])
    return slots


def _without_a_break(taps: list[Tap], first_day: date) -> dict[str, Slot]:
    """For heats that even whole working days cannot hold."""
    clock: dict[str, float] = defaultdict(float)
    slots: dict[str, Slot] = {}
    for tap in taps:
        minutes = _minutes_by_reactor(tap)
        tapped = max(clock[code] + length for code, length in minutes.items())
        clock |= dict.fromkeys(minutes, tapped)
        day = _moment(first_day, tapped - max(minutes.values())).date()
        slots |= {name: replace(slot, overtime=True) for name, slot in _slots(tap, day, first_day, tapped).items()}
    return slots


def _slots(tap: Tap, day: date, first_day: date, tapped: float) -> dict[str, Slot]:
    """Two furnaces on one reactor melt one after the other, and the first holds its metal until the tapping."""
    slots, ends = {}, dict.fromkeys((melt.reactor for melt in tap), tapped)
    for melt in reversed(tap):
        end = ends[melt.reactor]
        ends[melt.reactor] = start = end - melt.minutes
        slots[melt.name] = Slot(day, _moment(first_day, start), _moment(first_day, end))
    return slots


def _minutes_by_reactor(tap: Tap) -> dict[str, float]:
    return {melt.reactor: sum(each.minutes for each in tap if each.reactor == melt.reactor) for melt in tap}


def _moment(day: date, minutes: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=round(60 * minutes))
