"""Hard demand that a run could not meet, in the shop's units and with the order lines that wait for it."""

import math
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.kinds.rolling.schedule import Schedule, read_schedule
from dss.models import Run
from dss.scenarios.viewing import Shortfall
from dss.sentences import say
from orders.formats import first_few, number

LINES_NAMED = 3


def shortfalls_of(run: Run) -> list[Shortfall]:
    schedule = _schedule(run)
    return [_shortfall(schedule, reason) for reason in run.reasons if schedule and _is_shortfall(reason)]


def why_no_plan(run: Run) -> list[str]:
    schedule = _schedule(run)
    return [_told(schedule, reason) if schedule and _is_shortfall(reason) else say(reason) for reason in run.reasons]


def _is_shortfall(reason: dict[str, Any]) -> bool:
    return {"amount", "period"} <= reason["fields"].keys()


def _schedule(run: Run) -> Schedule | None:
    return read_schedule(run.input, {}) if any(map(_is_shortfall, run.reasons)) else None


def _shortfall(schedule: Schedule, reason: dict[str, Any]) -> Shortfall:
    fields = reason["fields"]
    item, index = schedule.items[fields.get("item") or fields["part"]], schedule.index[fields["period"]]
    due = [need for need in schedule.needs[item.id] if need.period <= index]
    castings = fields["amount"] / schedule.units_per_mould(item) * item.good_per_mould
    return Shortfall(
        part=item.part,
        alloy=item.alloy,
        day=schedule.periods[index].day,
        shift=schedule.periods[index].shift,
        amount=round(fields["amount"], 4),
        unit=schedule.UNIT,
        castings=min(math.ceil(castings - 1e-6), sum(need.castings for need in due)),
        lines=[need.key for need in due if need.period == due[-1].period],
    )


def _told(schedule: Schedule, reason: dict[str, Any]) -> str:
    short = _shortfall(schedule, reason)
    whole = math.ceil(short.amount)
    in_unit = {
        "moulds": ngettext("%(count)s mould", "%(count)s moulds", whole),
        "shots": ngettext("%(count)s shot", "%(count)s shots", whole),
        "kg": "%(count)s kg",
    }[short.unit] % {"count": number(whole)}
    castings = ngettext("%(count)s casting", "%(count)s castings", short.castings) % {"count": number(short.castings)}
    sentence = say(reason | {"fields": reason["fields"] | {"amount": f"{castings} ({in_unit})"}})
    return f"{sentence} " + _("Due then: %(lines)s.") % {"lines": first_few(short.lines, LINES_NAMED)}
