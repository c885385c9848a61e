"""The day and start time of each heat of a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from zlib import crc32

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.choices import Choices
from dss.kinds.cycle.days.stored import stored_calendar
from dss.kinds.cycle.days.timetable import Melt, Slot, Timetabler
from dss.kinds.cycle.results.figures import PlannedHeat
from dss.models import Run
from orders.calendar import Calendar
from orders.formats import first_few, weekday
from orders.models import Reactor
from orders.working_week import WorkingWeek

NAMES_SHOWN = 4


@dataclass(frozen=True)
class TimedHeat:
    """A heat as the page shows it. It is `held` if the planner has set its day."""

    heat: PlannedHeat
    slot: Slot
    held: bool

    @property
    def when(self) -> str:
        """Such as "Mon 4 Jan, 07:00–08:30"."""
        return f"{weekday(self.slot.day)}, {self.slot.start:%H:%M}–{self.slot.end:%H:%M}"

    @property
    def contents(self) -> int:
        """A checksum of what it melts and pours, which a move does not change."""
        return crc32(repr((self.heat.alloy, self.heat.moulds)).encode())


@dataclass(frozen=True)
class PlanTimetable:
    """`melts` are the `heats`, in the same order, as the timetable takes them. `period` has every day of pouring."""

    heats: Sequence[PlannedHeat]
    melts: Sequence[Melt]
    period: list[date]
    timetabler: Timetabler

    @cached_property
    def slots(self) -> dict[str, Slot]:
        return self.timetabler.slots(self.melts)

    @property
    def timed_heats(self) -> list[TimedHeat]:
        pairs = zip(self.heats, self.melts, strict=True)
        return [TimedHeat(heat, self.slots[heat.name], melt.fixed is not None) for heat, melt in pairs]

    @property
    def days(self) -> list[date]:
        """The days to which a heat can be moved."""
        return self.timetabler.days

    @property
    def warnings(self) -> list[str]:
        sentences = [
            _("Heat %(heat)s cannot stay on %(day)s, where you put it. It is melted on %(other)s.")
            % {"heat": melt.name, "day": weekday(melt.fixed), "other": weekday(self.slots[melt.name].day)}
            for melt in self.melts
            if melt.fixed not in (None, self.slots[melt.name].day)
        ]
        if names := [melt.name for melt in self.melts if self.slots[melt.name].overtime]:
            sentence = ngettext(
                "%(count)d heat needs overtime, beyond the working hours or the heats per day: %(names)s.",
                "%(count)d heats need overtime, beyond the working hours or the heats per day: %(names)s.",
                len(names),
            )
            sentences.append(sentence % {"count": len(names), "names": first_few(names, NAMES_SHOWN)})
        return sentences


def timetable_of(run: Run, heats: Sequence[PlannedHeat]) -> PlanTimetable:
    """On the working days that the run saw."""
    facts = run.input.facts
    per_day = facts["days"]["heats_per_day"] if "days" in facts else {}
    return _timetable(run, heats, stored_calendar(facts, run.cycle), per_day)


def current_timetable(run: Run, heats: Sequence[PlannedHeat]) -> PlanTimetable:
    """On the plant's working days as they stand, for a plan that is released after they have changed."""
    stored = stored_calendar(run.input.facts, run.cycle)
    calendar = Calendar(stored.start, stored.period_days, stored.stages, WorkingWeek.of(run.plant))
    limited = Reactor.objects.filter(plant=run.plant).exclude(heats_per_day=None)
    return _timetable(run, heats, calendar, dict(limited.values_list("code", "heats_per_day")))


def fixed_days(run: Run, heats: Sequence[PlannedHeat]) -> dict[str, str]:
    """By heat name, the ISO day to which the planner has moved it."""
    locks, days = list(Choices.read(run.choices).locked), {}
    for heat in heats:
        own = (lock for lock in locks if (lock.furnace, lock.alloy) == (heat.furnace, heat.alloy))
        if heat.locked and not heat.is_second and (lock := next(own, None)):
            locks.remove(lock)
            if lock.day:
                days[heat.name] = lock.day
    return days


def _timetable(run: Run, heats: Sequence[PlannedHeat], calendar: Calendar, per_day: dict[str, int]) -> PlanTimetable:
    fixed = {name: date.fromisoformat(day) for name, day in fixed_days(run, heats).items()}
    kept: dict[str, list[str]] = run.choices.get("heat_days", {})
    # They mean nothing once no heat is held to a day, or for another plan's heats.
    if not fixed or {furnace: len(days) for furnace, days in kept.items()} != Counter(heat.furnace for heat in heats):
        kept = {}
    melts = [
        Melt(
            heat.name,
            heat.furnace,
            heat.reactor,
            heat.minutes,
            heat.partner,
            fixed.get(heat.name) or fixed.get(heat.partner or ""),
            date.fromisoformat(kept[heat.furnace][heat.number - 1]) if kept else None,
        )
        for heat in heats
    ]
    period = calendar.days(run.cycle, calendar.pouring_index)
    return PlanTimetable(heats, melts, period, Timetabler(calendar.week, period, per_day))
