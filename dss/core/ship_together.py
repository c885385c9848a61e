"""The lines of an order that are marked to ship together are all delivered on the day of the last of them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date

from django.db.models import F, Q, QuerySet

from dss.core.answers import Answer
from dss.core.snapshot import LineFacts
from dss.models import Commitment, OutlookLine, Release
from orders.models import OrderLine, Plant
from orders.models.book import OrderLineQuerySet, line_key
from solvers.core.errors import Message


@dataclass(frozen=True, slots=True)
class SharedDay:
    """The day of the line `last`, or None if that line has no date. `last` is empty for a line already in the shop."""

    day: date | None
    last: str

    @property
    def reason(self) -> Message:
        if self.day is None:
            return Message("It ships together with {line}, which has no date.", line=self.last)
        if not self.last:
            return Message("It ships together with lines of its order that are already in the shop.")
        return Message("It ships together with {line}, which is the last to be ready.", line=self.last)


def last_days(members: Iterable[tuple[Hashable, str, date | None]]) -> dict[Hashable, SharedDay]:
    """By order. Each member is an order, the name of one of its marked lines, and the day when that line is ready."""
    by_order: dict[Hashable, list[SharedDay]] = defaultdict(list)
    for order, name, day in members:
        by_order[order].append(SharedDay(day, name))
    return {
        order: max(days, key=lambda each: (each.day or date.max, each.last != "")) for order, days in by_order.items()
    }


def shared_days(lines: Iterable[LineFacts], own_day: Callable[[LineFacts], date | None]) -> dict[str, SharedDay]:
    """By key, for those of a run's lines that ship together."""
    marked = [line for line in lines if "ships_with" in line]
    members = [(line["ships_with"], line["key"], own_day(line)) for line in marked]
    members += [(line["ships_with"], "", date.fromisoformat(day)) for line in marked if (day := line.get("ships_from"))]
    days = last_days(members)
    return {line["key"]: days[line["ships_with"]] for line in marked}


def misses(line: LineFacts, day: date | None) -> bool:
    return day is None or day.isoformat() > line["due"]


def waiting_commitments(plant: Plant) -> QuerySet[Commitment]:
    """Of the marked lines: the castings in the shop, and the finished ones that wait for the rest of their order."""
    waiting = Q(in_progress__gt=0) | Q(facts__has_key="awaits_order", release__state=Release.State.CLOSED)
    marked = Q(line__ship_together=True, line__status=OrderLine.Status.OPEN)
    return Commitment.objects.filter(waiting, marked, release__plant=plant).select_related("release", "line")


def ready_on(commitment: Commitment) -> date:
    """The day on which its castings could be delivered by themselves."""
    own = commitment.facts.get("ready_on")
    return date.fromisoformat(own) if own else commitment.ships_on or commitment.release.delivery


def undelivered(plant: Plant) -> OrderLineQuerySet:
    """The marked lines. A line on hold is not one of them, so it holds nothing up."""
    return OrderLine.objects.filter(
        plant=plant, ship_together=True, status=OrderLine.Status.OPEN, quantity__gt=F("delivered")
    )


def date_together(plant: Plant, lines: Iterable[OutlookLine]) -> None:
    """Give an outlook's marked lines, each dated by itself so far, the day of the last of their order."""
    names = {pk: (order, line) for pk, order, line in undelivered(plant).values_list("pk", "order", "line")}
    marked = [line for line in lines if line.line_id in names and (line.delivery or line.cause)]
    if not marked:
        return
    members: list[tuple[Hashable, str, date | None]] = [
        (each.line.order, "", max(ready_on(each), plant.today())) for each in waiting_commitments(plant)
    ]
    members += [
        (names[line.line_id][0], line_key(*names[line.line_id]), line.delivery)
        for line in marked
        if line.basis != "released"
    ]
    days = last_days(members)
    for line in marked:
        shared = days.get(names[line.line_id][0])
        if shared and line.delivery not in (None, shared.day):
            line.delivery, line.reasons = shared.day, [*line.reasons, shared.reason.as_json()]
            if shared.day is None:
                line.cause, line.basis, line.days_late = "ships_together", "", None
            else:
                line.days_late = max(0, (shared.day - (line.promised or line.due)).days)


def asked_together(lines: Sequence[OrderLine]) -> list[OrderLine]:
    """The lines of a quote. Those that ship together are asked for by the first of their dates."""
    asked = [copy(line) for line in lines]
    for line in (line for line in asked if line.ship_together):
        days = [each.due for each in lines if each.ship_together and each.order == line.order and each.due]
        line.due = min(days, default=line.due)
    return asked


def quoted_together(lines: Sequence[OrderLine], answers: Sequence[Answer]) -> list[Answer]:
    """The answers for a quote's lines, in which those that ship together have the date of the last of them."""
    pairs = list(zip(lines, answers, strict=True))
    days = last_days((line.order, line.part.code, answer.delivery) for line, answer in pairs if line.ship_together)
    return [
        _quoted_with(answer, days[line.order])
        if line.ship_together and answer.delivery not in (None, days[line.order].day)
        else answer
        for line, answer in pairs
    ]


def _quoted_with(answer: Answer, shared: SharedDay) -> Answer:
    if shared.day is None:
        return Answer("ships_together", [shared.reason])
    return replace(answer, limit="ships_together", reasons=[shared.reason], delivery=shared.day)
