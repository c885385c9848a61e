"""What a cycle's report measures where the cycle is the first of a horizon."""

from typing import Any

from django.utils.translation import gettext_lazy as _

import solvers
from dss.kinds import job
from dss.kinds.rolling.base.schedule import Schedule, read_schedule, schedule_of
from dss.kinds.rolling.base.stock import lots_of
from dss.kinds.rolling.planning.findings import worth
from dss.models import Release, Run
from solvers.core.base import Plan, Problem

HEADLINES = ("revenue", "margin", "setup_cost", "tonnes", "stock", "on_time")
COMPARED = ("horizon_margin", "late")
TRENDED = ("net_margin", "stock", "on_time")
# By term, the checkers' figures that make it up.
FIGURES = {
    "margin": ["margin"],
    "lateness": ["backlog_cost"],
    "stock": ["holding_cost"],
    "setups": ["setup_cost", "heat_cost"],
}


def measures_for(words: type[Schedule]) -> dict[str, tuple[Any, str]]:
    return {
        "revenue": (_("Revenue"), "money"),
        "margin": (_("Margin"), "money"),
        "setups": (words.SETUPS, "count"),
        "setup_cost": (words.SETUP_COST, "money"),
        "holding_cost": (_("Stock cost"), "money"),
        "net_margin": (_("Margin after these costs"), "money"),
        "horizon_margin": (_("Margin after costs, over the whole horizon"), "money"),
        "tonnes": (_("Metal poured"), "tonnes"),
        "stock": (_("Castings left in stock"), "count"),
    }


def planned(run: Run, plan: dict[str, Any]) -> dict[str, Any]:
    schedule = read_schedule(run.input, plan)
    totals = schedule.totals(schedule.released)
    lots = [lot for lot in schedule.lots if lot.period < schedule.released]
    names = ("revenue", "margin", "setups", "setup_cost", "holding_cost", "net_margin", "tonnes", "stock")
    on_time = [key not in schedule.late for key in totals.shipped]
    return {
        "measures": {name: getattr(totals, name) for name in names}
        | {
            "horizon_margin": schedule.whole.net_margin,
            "on_time": sum(on_time) / len(on_time) if on_time else None,
            "scrap": _scrap(sum(lot.castings for lot in lots), sum(lot.good for lot in lots)),
        },
        "loads": [
            vars(load) | {"used": round(load.used, 2), "capacity": round(load.capacity, 2), "full": load.full}
            for load in schedule.loads(schedule.released)
        ],
        "terms": _terms(run, schedule),
        "late": schedule.late,
        "shares": {key: totals.shipped[key] / line["castings"] for key, line in schedule.lines.items()},
    }


def actual(release: Release, earnings: tuple[float, float] | None) -> dict[str, Any]:
    """Setups and the cost of stock are not recorded, and count as planned."""
    schedule, lots, as_planned = schedule_of(release.run), lots_of(release), release.figures["planned"]
    kg = {item.key: item.mould_kg / item.pieces_per_mould for item in schedule.items.values()}
    commitments = list(release.commitments.all())
    good, scrapped = sum(lot.yields for lot in lots), sum(each.scrapped for each in commitments)
    shipped = sum(each.good if earnings is None else each.delivered for each in commitments)
    found = {
        "tonnes": sum((lot.poured or 0) * kg[lot.part.code, lot.alloy.code] for lot in lots) / 1000,
        "scrap": _scrap(sum(lot.poured or 0 for lot in lots), good - scrapped),
        "stock": max(0, sum(item.stock for item in schedule.items.values()) + good - scrapped - shipped),
    }
    if earnings is None:
        return found
    revenue, margin = earnings
    net_margin = margin - as_planned["setup_cost"] - as_planned["holding_cost"]
    return found | {"revenue": revenue, "margin": margin, "net_margin": net_margin}


def worths(run: Run, problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    found = worth(problem, plan)
    return [
        *({"name": code, "unit": "machine_hours", "worth": each} for code, each in found.get("machines", {}).items()),
        *({"name": "", "unit": code, "worth": each} for code, each in found.get("plant", {}).items()),
    ]


def _terms(run: Run, schedule: Schedule) -> dict[str, float]:
    """The objective's parts, over the whole horizon, as the checker counts them. They add up to it."""
    problem = solvers.read_problem(schedule.problem)
    figures, terms = solvers.check(problem, solvers.read_plan(schedule.plan)).figures, {}
    for term in job(run.plant, "problem").TERMS:
        amount = round(sum(figures.get(name, 0.0) for name in FIGURES[term]), 2)
        terms[term] = -amount if amount and problem.sense == "max" and term != "margin" else amount
    return terms


def _scrap(poured: int, good: int) -> float | None:
    return min(1.0, 1 - good / poured) if poured else None
