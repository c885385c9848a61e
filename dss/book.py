"""The order book as a planner browses it, and what can be done to many lines at once."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dss.choices import Choices
from dss.cycles import next_cycle
from dss.kinds import job
from orders.models import OrderLine, Plant
from orders.writing import changing

SHOWS = {"to_plan": _("Still to plan"), "overdue": _("Overdue"), **OrderLine.STATES, "all": _("All")}
SEARCHED = ("order", "customer__name", "part__code", "description", "alloy__code")
MOST_WORDS = 10
SORTS = {
    "key": ("order", "line"),
    "customer": ("customer__name",),
    "part": ("part__code",),
    "alloy": ("alloy__code",),
    "due": ("due",),
    "quantity": ("to_plan_now",),
}

Terms = dict[int, dict[str, float]]


def find_lines(plant: Plant, query: Mapping[str, Any]) -> QuerySet[OrderLine]:
    """`show` is one of `SHOWS`, `alloy` a code, and `q` words that must all appear."""
    lines = OrderLine.objects.filter(plant=plant).with_state().filter(_shown(query.get("show"), plant.today()))
    if alloy := query.get("alloy", "").replace("\0", ""):
        lines = lines.filter(alloy__code=alloy)
    for word in query.get("q", "").replace("\0", "").split()[:MOST_WORDS]:
        order, _slash, line = word.rpartition("/")
        anywhere = [(f"{column}__icontains", word) for column in SEARCHED]
        lines = lines.filter(Q(*anywhere, _connector=Q.OR) | Q(order__iexact=order, line__istartswith=line))
    return lines


def sorted_ids(plant: Plant, lines: QuerySet[OrderLine], sort: str, choices: Choices) -> Sequence[int]:
    """`sort` is a column, with `-` for descending. Values are not stored, so that order is worked out here."""
    column, descending = sort.removeprefix("-"), sort.startswith("-")
    if column == "value":
        terms = terms_of(plant, choices, None)
        ids = lines.values_list("pk", flat=True)
        return sorted(ids, key=lambda pk: sum(terms.get(pk, {}).values()), reverse=descending)
    fields = [F(name).desc() if descending else F(name).asc() for name in SORTS.get(column, SORTS["due"])]
    return list(lines.order_by(*fields, "pk").values_list("pk", flat=True))


def terms_of(plant: Plant, choices: Choices, ids: Collection[int] | None) -> Terms:
    return job(plant, "view").values(plant, next_cycle(plant), choices, ids)


def set_on_lines(plant: Plant, user: User | None, ids: Collection[int], field: str, value: str | int) -> int:
    """Give these lines a status or a priority, all or none. Returns how many it changed."""
    wanted = set(ids)
    with changing(plant, user) as change:
        others = OrderLine.objects.filter(plant=plant).exclude(**{field: value}).values_list("pk", flat=True)
        lines = list(OrderLine.objects.in_bulk(wanted.intersection(others)).values())
        for line in lines:
            setattr(line, field, value)
        change.update_all(lines, [field])
    return len(lines)


def _shown(show: str | None, today: date) -> Q:
    if show == "all":
        return Q()
    if show == "overdue":
        return Q(due__lt=today, state_now__in=["open", "hold", "in_progress"])
    return Q(state_now=show) if show in OrderLine.STATES else Q(to_plan_now__gt=0)
