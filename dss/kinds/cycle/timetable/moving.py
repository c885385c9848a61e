"""Where in its furnace's order a heat goes when a planner moves it to another day."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from django.utils.translation import gettext as _

from dss.kinds.cycle.days.timetable import Melt, Slot
from dss.kinds.cycle.results.figures import PlannedHeat
from dss.kinds.cycle.timetable.planned import PlanTimetable
from orders.errors import ConflictError
from orders.formats import weekday


@dataclass(frozen=True)
class Move:
    """`numbers` has the heat's new number by furnace, and `days` the new ISO days of each furnace's heats."""

    numbers: dict[str, int]
    days: dict[str, list[str]]


def plan_move(timetable: PlanTimetable, heat: PlannedHeat, day: date, forbidden: Collection[tuple[str, str]]) -> Move:
    """The move that leaves most other heats on their days, with no forbidden pair and no more overtime than now."""
    names = {"heat": heat.name, "day": weekday(day)}
    if day not in timetable.days:
        days = {"days": ", ".join(map(weekday, timetable.days))}
        raise ConflictError(_("This cycle melts nothing on %(day)s. Its days are: %(days)s.") % (names | days))
    before, moved = timetable.slots, [heat.name, *filter(None, [heat.partner])]
    held = {melt.name: melt.fixed for melt in timetable.melts if melt.fixed == before[melt.name].day}
    held |= dict.fromkeys(moved, day)
    melts = [replace(melt, fixed=held.get(melt.name), wanted=before[melt.name].day) for melt in timetable.melts]
    options, blocked = [], ""
    for order in _orders(melts, moved, day):
        after = timetable.timetabler.slots(order)
        if any(after[name].day != own for name, own in held.items()) or _overtime(after) > _overtime(before):
            continue
        if pair := _forbidden_pair(timetable.heats, order, forbidden):
            blocked = blocked or _("It would melt %(after)s straight after %(before)s, which is forbidden.") % pair
        else:
            options.append((sum(after[name].day != slot.day for name, slot in before.items()), order, after))
    if not options:
        reason = blocked or _("The working hours, the heats per day and the days that you have set leave no room.")
        raise ConflictError(f"{_('Heat %(heat)s cannot be moved to %(day)s.') % names} {reason}")
    _changed, order, after = min(options, key=lambda option: option[0])
    return _move(order, moved, after)


def _orders(melts: list[Melt], moved: list[str], day: date) -> Iterator[list[Melt]]:
    """The order as it is, and then with the moved heats at each place in the new day and just outside it.

    Where a moved heat is not among that day's heats, it pushes its neighbours along with it.
    """
    yield melts
    own = {melt.furnace: melt for melt in melts if melt.name in moved}
    rest = [melt for melt in melts if melt.furnace not in own]
    others = {code: [melt for melt in melts if melt.furnace == code and melt is not own[code]] for code in own}
    starts = {code: sum(melt.wanted is not None and melt.wanted < day for melt in others[code]) for code in own}
    most = max(sum(melt.wanted == day for melt in heats) for heats in others.values())
    for offset in (*range(most + 1), -1, most + 1):
        order = list(rest)
        for code, heats in others.items():
            at = max(0, starts[code] + offset)
            order += [*heats[:at], own[code], *heats[at:]]
        yield order


def _overtime(slots: dict[str, Slot]) -> int:
    return sum(slot.overtime for slot in slots.values())


def _forbidden_pair(
    heats: Sequence[PlannedHeat], order: list[Melt], forbidden: Collection[tuple[str, str]]
) -> dict[str, str] | None:
    alloys = {heat.name: heat.alloy for heat in heats}
    for first in (heat for heat in heats if heat.number == 1):
        melted = [first.after or "", *(alloys[melt.name] for melt in order if melt.furnace == first.furnace)]
        if pair := next((pair for pair in pairwise(melted) if pair in forbidden), None):
            return {"before": pair[0], "after": pair[1]}
    return None


def _move(order: list[Melt], moved: list[str], slots: dict[str, Slot]) -> Move:
    move = Move({}, {})
    for melt in order:
        move.days.setdefault(melt.furnace, []).append(slots[melt.name].day.isoformat())
        if melt.name in moved:
            move.numbers[melt.furnace] = len(move.days[melt.furnace])
    return move
