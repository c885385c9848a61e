"""What planning must know of the orders whose lines ship together."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models.functions import Coalesce

from dss.core.ship_together import ready_on, undelivered, waiting_commitments
from orders.models import Plant


@dataclass(frozen=True, slots=True)
class ShipGroup:
    """An order's undelivered lines that ship together. A line on hold is not one of them, so it holds nothing up.

    `due` is the first of their dates, and `released` the last day on which castings in the shop are ready.
    `starts` has the `ready` day and the extra days of each line that is still to be planned.
    """

    order: str
    lines: int
    due: date
    released: date | None
    starts: frozenset[tuple[date | None, int]]


def ship_groups(plant: Plant) -> dict[int, ShipGroup]:
    """By the id of each line of a group. One marked line alone is no group."""
    marked = undelivered(plant)
    by_order: dict[str, dict[int, date]] = defaultdict(dict)
    for pk, order, day in marked.values_list("pk", "order", Coalesce("promised", "due")):
        by_order[order][pk] = day
    if not by_order:
        return {}
    starts: dict[str, set[tuple[date | None, int]]] = defaultdict(set)
    for order, ready, extra_days in marked.to_plan().values_list("order", "ready", "extra_days"):
        starts[order].add((ready, extra_days or 0))
    released: dict[str, date] = {}
    for each in waiting_commitments(plant):
        line = each.line
        if line.order in by_order:
            by_order[line.order][line.pk] = line.promised or line.due
            released[line.order] = max(ready_on(each), released.get(line.order, date.min))
    groups = {
        order: ShipGroup(order, len(days), min(days.values()), released.get(order), frozenset(starts[order]))
        for order, days in by_order.items()
        if len(days) > 1
    }
    return {pk: group for order, group in groups.items() for pk in by_order[order]}
