"""Hard demand that a plan leaves unmet, in the shop's units and with the order lines that wait for it."""

from collections.abc import Iterator
from itertools import accumulate

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.plan_view import Shortfall
from dss.kinds.rolling.base.schedule import Schedule
from orders.formats import day, first_few, number

LINES_NAMED = 3


def shortfalls_in(schedule: Schedule) -> list[Shortfall]:
    """The earliest first. Each casting is counted once, in the period in which it falls due."""
    found = [short for name in schedule.facts.get("urgency", ()) for short in _of_item(schedule, name)]
    return sorted(found, key=lambda short: short.day)


def _of_item(schedule: Schedule, name: str) -> Iterator[Shortfall]:
    item, due = schedule.items[name], 0
    for index, supply in enumerate(accumulate(schedule.made[name])):
        castings, lines = 0, []
        for need in schedule.needs[name]:
            if need.period == index and (due := due + need.castings) > item.stock + supply:
                castings += min(need.castings, due - item.stock - supply)
                lines.append(need.key)
        if castings:
            period, amount = schedule.periods[index], item.moulds_for(castings) * schedule.units_per_mould(item)
            yield Shortfall(
                item.part, item.alloy, period.day, period.shift, round(amount, 4), schedule.UNIT, castings, lines
            )


def describe(schedule: Schedule, short: Shortfall) -> str:
    """The shortfall, and when the plan makes it up."""
    names = {
        "part": short.part,
        "count": number(short.castings),
        "day": f"{day(short.day)} {short.shift}".strip(),
        "lines": first_few(short.lines, LINES_NAMED),
    }
    sentence = ngettext(
        "%(part)s is short by %(count)s casting on %(day)s, for %(lines)s.",
        "%(part)s is short by %(count)s castings on %(day)s, for %(lines)s.",
        short.castings,
    )
    if period := schedule.finished.get(short.lines[-1]):
        return f"{sentence % names} " + _("The rest ships by %(day)s.") % {"day": day(period.day)}
    return f"{sentence % names} " + _("A later plan finishes it.")
