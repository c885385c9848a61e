"""What a run stores of the plant's working days, and the calendar that it gives back with no database."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, TypedDict

from orders.calendar import Calendar
from orders.models import Reactor, Stage
from orders.working_week import StoredWeek, WorkingWeek


class DayFacts(TypedDict):
    """`heats_per_day` is by reactor, for those that have a limit."""

    first_day: str
    week: StoredWeek
    heats_per_day: dict[str, int]


def day_facts(calendar: Calendar, reactors: Sequence[Reactor], cycle: int) -> DayFacts:
    first_day = calendar.first_day(cycle)
    return {
        "first_day": first_day.isoformat(),
        "week": calendar.week.stored(first_day),
        "heats_per_day": {each.code: each.heats_per_day for each in reactors if each.heats_per_day is not None},
    }


def stored_calendar(facts: Mapping[str, Any], cycle: int) -> Calendar:
    """The calendar as the run of this cycle saw it. It holds for that cycle and the later ones."""
    stages, days = facts["stages"], facts.get("days")
    if stages:
        first_day = date.fromisoformat(stages[0]["first_day"])
        period_days = (date.fromisoformat(stages[0]["last_day"]) - first_day).days + 1
    else:
        period_days = facts.get("period_days", 7)
        last_day = date.fromisoformat(facts["delivery"])
        first_day = date.fromisoformat(days["first_day"]) if days else last_day - timedelta(days=period_days - 1)
    return Calendar(
        first_day - timedelta(days=(cycle - 1) * period_days),
        period_days,
        tuple(Stage(code=stage["code"], name=stage["name"], work=stage["work"]) for stage in stages),
        WorkingWeek.read(days["week"] if days else None),
    )
