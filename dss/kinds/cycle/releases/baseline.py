"""What a jobbing shop would have planned without Fornada, from what a run froze."""

from copy import copy
from typing import Any

import solvers
from dss.models import Run

Heats = list[dict[str, Any]]
EQUIPMENT = ("alloys", "forbidden", "economic", "reactors", "furnaces", "operations", "locked")
ITEM_FIELDS = ("id", "alloy", "weight_kg", "minutes", "quantity", "all_or_none", "pin")


def shop_practice(run: Run, method: str, seconds: float) -> Run | None:
    """A copy of the run, not to be saved, with the plans of a look-ahead method in place of its own.

    It has a look-ahead only if the run has one to compare it with.
    """
    cycle_file, wash = _with_wash_alloy(run.input.problem, run.input.facts.get("wash_alloy"))
    problem_file = run.input.lookahead or _one_cycle_lookahead(run, cycle_file) | {"wash_alloy": wash}
    found = solvers.solve(solvers.read_problem(problem_file), method, time_limit=seconds, threads=1).plan
    if not found.found:
        return None
    rival, lookahead = copy(run), found.model_dump()
    first: Heats = next((each["heats"] for each in lookahead["cycles"] if each["id"] == str(run.cycle)), [])
    rival.plan = {"kind": "cycle", "heats": _without_holds(first, {item["id"] for item in cycle_file["items"]})}
    rival.lookahead = lookahead if run.lookahead else None
    rival.objective = solvers.check(solvers.read_problem(cycle_file), solvers.read_plan(rival.plan)).objective
    return rival


def _with_wash_alloy(problem: dict[str, Any], wash: str | None) -> tuple[dict[str, Any], str | None]:
    """A shop can always wash a furnace, though the problem that an older run stored may not list a wash alloy."""
    if wash is not None or not problem["forbidden"]:
        return problem, wash
    wash = "WASH"
    while wash in problem["alloys"]:
        wash += "*"
    furnaces = [
        each | {"alloys": [*each["alloys"], wash]} if each.get("alloys") else each for each in problem["furnaces"]
    ]
    return problem | {"alloys": [*problem["alloys"], wash], "furnaces": furnaces}, wash


def _one_cycle_lookahead(run: Run, cycle_file: dict[str, Any]) -> dict[str, Any]:
    slack = {line["key"]: line["slack"] for line in run.input.lines}
    return {name: cycle_file[name] for name in EQUIPMENT} | {
        "kind": "lookahead",
        "version": 1,
        "cycles": [{"id": str(run.cycle)}],
        "items": [
            {name: item[name] for name in ITEM_FIELDS} | {"due": slack[item["id"]], "unplanned_cost": 1.0}
            for item in cycle_file["items"]
        ],
    }


def _without_holds(heats: Heats, keys: set[str]) -> Heats:
    """An accepted quote's pieces are not poured, and a heat that has no others is not melted."""
    kept = [heat | {"items": {key: count for key, count in heat["items"].items() if key in keys}} for heat in heats]
    return [own for own, heat in zip(kept, heats, strict=True) if own["items"] or not heat["items"]]
