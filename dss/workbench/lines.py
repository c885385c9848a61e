"""A plan's order lines, in and out: searched, filtered and sorted."""

from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from dss.core.choices import Choices
from dss.core.plan_view import PlanView
from dss.core.snapshot import LineFacts
from dss.workbench.page import Workbench
from orders.search import fold

SHOWS = {
    "in": _("In the plan"),
    "out": _("Left out"),
    "late": _("Late"),
    "stock": _("From stock"),
    "changed": _("Just changed"),
    "pinned": _("Pinned"),
    "all": _("All"),
}
# Where a plan covers the whole book, it leaves nothing out for good.
WHOLE_BOOK_SHOWS = SHOWS | {"in": _("This cycle"), "out": _("Later")}
SEARCHED = ("key", "customer", "part", "description", "alloy")
_searched = itemgetter(*SEARCHED)


def value_of(line: LineFacts) -> float:
    return sum(line["terms"].values())


def search(workbench: Workbench, plan: PlanView, query: Mapping[str, Any]) -> dict[str, set[str]]:
    """The keys found, by the names in `SHOWS`. `q` is words that must all appear, and `alloy` a code."""
    lines: Iterable[LineFacts] = plan.lines.values()
    if alloy := query.get("alloy"):
        lines = [line for line in lines if line["alloy"] == alloy]
    for word in fold(query.get("q", "")).split():
        lines = [line for line in lines if word in fold(" ".join(_searched(line)))]
    found = {line["key"] for line in lines}
    served = [line["key"] for line in lines if line["waits"] == "stock"]
    changed = [*workbench.difference.entering, *workbench.difference.leaving] if workbench.difference else []
    return {
        "in": found.intersection(plan.shares),
        # A line poured in part is both in the plan and left out.
        "out": found.difference(served, (key for key, share in plan.shares.items() if share >= 1)),
        "late": found & plan.late,
        **({"stock": stocked} if (stocked := {line["key"] for line in lines if line.get("from_stock")}) else {}),
        "changed": found.intersection(changed),
        "pinned": found.intersection(workbench.choices.pins),
        "all": found,
    }


def in_order(plan: PlanView, keys: set[str], sort: str) -> list[LineFacts]:
    """`sort` is a column, with `-` for descending."""
    lines: list[Any] = [line for key, line in plan.lines.items() if key in keys]
    column = sort.removeprefix("-")
    key = (lambda line: fold(line[column])) if column in (*SEARCHED, "due") else value_of
    return sorted(lines, key=key, reverse=sort.startswith("-"))


def describe(plan: PlanView, choices: Choices, line: LineFacts) -> dict[str, Any]:
    return {
        **line,
        "colour": plan.colours.get(line["alloy"], ""),
        "value": round(value_of(line)),
        "share": plan.shares.get(line["key"], 0),
        "amount": plan.amount(line),
        "places": plan.places(line),
        "late": line["key"] in plan.late,
        "cause": plan.cause(line),
        "pin": choices.pins.get(line["key"]),
    }
