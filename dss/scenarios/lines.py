"""A plan's order lines, in and out: searched, filtered and sorted."""

from collections.abc import Callable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from dss.choices import Choices
from dss.kinds import LineFacts
from dss.scenarios.bench import Bench
from dss.scenarios.viewing import PlanView

SHOWS = {
    "in": _("In the plan"),
    "out": _("Left out"),
    "late": _("Late"),
    "changed": _("Just changed"),
    "pinned": _("Pinned"),
    "all": _("All"),
}
SEARCHED = ("key", "customer", "part", "description", "alloy")


def value_of(line: LineFacts) -> float:
    return sum(line["terms"].values())


def groups(bench: Bench, plan: PlanView) -> dict[str, Callable[[str], bool]]:
    """A line poured in part is both in the plan and left out."""
    changed = {*bench.difference.entering, *bench.difference.leaving} if bench.difference else set()
    return {
        "in": plan.shares.__contains__,
        "out": lambda key: plan.shares.get(key, 0) < 1,
        "late": plan.late.__contains__,
        "changed": changed.__contains__,
        "pinned": bench.choices.pins.__contains__,
        "all": lambda key: True,
    }


def search(plan: PlanView, query: Mapping[str, Any]) -> list[LineFacts]:
    """`q` is words that must all appear, `alloy` a code, and `sort` a column, with `-` for descending."""
    lines: list[Any] = list(plan.lines.values())
    if alloy := query.get("alloy"):
        lines = [line for line in lines if line["alloy"] == alloy]
    for word in query.get("q", "").casefold().split():
        lines = [line for line in lines if any(word in line[column].casefold() for column in SEARCHED)]
    sort = query.get("sort") or "-value"
    column = sort.removeprefix("-")
    key = (lambda line: line[column].casefold()) if column in (*SEARCHED, "due") else value_of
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
