"""The order book as a planner browses it, and what can be done to many lines at once."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.memo import Memo, state_of
from orders.models import Alloy, Customer, OrderLine, Part, Plant
from orders.search import fold, mentions
from orders.services.writing import changing

SHOWS = {"to_plan": _("Still to plan"), "overdue": _("Overdue"), **OrderLine.STATES, "all": _("All")}
MOST_WORDS = 10
SORTS = {
    "key": ("order", "line"),
    "customer": ("customer__name",),
    "part": ("part__code",),
    "alloy": ("alloy__code",),
    "due": ("due",),
    "quantity": ("to_plan_now",),
}

_values: Memo[dict[int, float]] = Memo(8)


def find_lines(plant: Plant, query: Mapping[str, Any]) -> QuerySet[OrderLine]:
    """`show` is one of `SHOWS`, `alloy` a code, and `q` words that must all appear."""
    lines = OrderLine.objects.filter(plant=plant).with_state().filter(_shown(query.get("show"), plant.today()))
    if alloy := query.get("alloy", "").replace("\0", ""):
        lines = lines.filter(alloy__code=alloy)
    for word in query.get("q", "").replace("\0", "").split()[:MOST_WORDS]:
        lines = lines.filter(_mentions(plant, word))
    return lines


def sorted_ids(plant: Plant, lines: QuerySet[OrderLine], sort: str, choices: Choices) -> Any:
    """The lines' ids in order. `sort` is a column, with `-` for descending. Values are sorted in memory."""
    column, descending = sort.removeprefix("-"), sort.startswith("-")
    if column == "value":
        values = _values.get((state_of(plant), choices.model_dump_json()), lambda: _every_value(plant, choices))
        return sorted(lines.values_list("pk", flat=True), key=lambda pk: values.get(pk, 0), reverse=descending)
    fields = [F(name).desc() if descending else F(name).asc() for name in SORTS.get(column, SORTS["due"])]
    return lines.order_by(*fields, "pk").values_list("pk", flat=True)


def _every_value(plant: Plant, choices: Choices) -> dict[int, float]:
    return {pk: sum(terms.values()) for pk, terms in line_terms(plant, choices, None).items()}


def line_terms(plant: Plant, choices: Choices, ids: Collection[int] | None) -> dict[int, dict[str, float]]:
    return kind_of(plant).workbench.values(plant, next_cycle(plant), choices, ids)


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
        return (Q(promised__lt=today) | Q(promised=None, due__lt=today)) & Q(
            status=OrderLine.Status.OPEN, state_now__in=["open", "in_progress"]
        )
    return Q(state_now=show) if show in OrderLine.STATES else Q(to_plan_now__gt=0)


def _mentions(plant: Plant, word: str) -> Q:
    """Each related table is searched once. A join would look it up again for every line."""
    order, slash, line = word.rpartition("/")
    return (
        mentions(word, "order", "description")
        | Q(customer__in=Customer.objects.filter(mentions(word, "name"), plant=plant))
        | Q(part__in=Part.objects.filter(mentions(word, "code"), plant=plant))
        | Q(alloy__in=Alloy.objects.filter(mentions(word, "code"), plant=plant))
        | (Q(order__folded=fold(order), line__folded__startswith=fold(line)) if slash else Q())
    )
