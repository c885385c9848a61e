"""What a cycle's report measures where the cycle is the first of a horizon."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

import solvers
from dss.core.report_figures import BaselinePlan, Highlights, Measures, PlannedFigures, PlannedLoad, ReportLayout, Worth
from dss.core.snapshot import Label, PlanFile
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.schedule import UNITS, Schedule, Utilisation
from dss.kinds.rolling.base.stock import lots_of
from dss.kinds.rolling.planning.problem import terms_of
from dss.kinds.rolling.planning.solving import RollingSolving
from dss.models import Release, Run
from dss.releases.scrap_costs import unit_costs

HIGHLIGHTS = Highlights(
    headlines=("revenue", "margin", "setup_cost", "scrap_cost", "tonnes", "on_time"),
    compared=("horizon_margin", "late"),
    trended=("net_margin", "stock", "on_time"),
)
# By term, the checkers' figures that make it up.
FIGURES = {
    "margin": ["margin"],
    "lateness": ["backlog_cost"],
    "stock": ["holding_cost"],
    "setups": ["setup_cost", "heat_cost"],
}


def layout(words: type[Schedule]) -> ReportLayout:
    measures: dict[str, tuple[Label, str]] = {
        "revenue": (_("Revenue"), "money"),
        "margin": (_("Margin"), "money"),
        "setups": (words.SETUPS, "count"),
        "setup_cost": (words.SETUP_COST, "money"),
        "holding_cost": (_("Stock cost"), "money"),
        "scrap_cost": (_("Scrap cost"), "money"),
        "net_margin": (_("Margin after these costs"), "money"),
        "horizon_margin": (_("Margin after costs, over the whole horizon"), "money"),
        "tonnes": (_("Metal poured"), "tonnes"),
        "stock": (_("Castings left in stock"), "count"),
    }
    return ReportLayout(measures, UNITS, HIGHLIGHTS)


@dataclass(frozen=True)
class RollingReports:
    kind: RollingKind

    def planned(self, run: Run, plan: PlanFile) -> PlannedFigures:
        schedule = self.kind.schedule(run.input, plan)
        totals = schedule.totals(schedule.released)
        lots = schedule.released_lots
        names = ("revenue", "margin", "setups", "setup_cost", "holding_cost", "net_margin", "tonnes", "stock")
        costs = unit_costs(run.input.lines)
        return {
            "measures": {name: getattr(totals, name) for name in names}
            | {
                "horizon_margin": schedule.whole.net_margin,
                "scrap_cost": sum(max(0, lot.castings - lot.good) * costs.get(lot.item.key, 0) for lot in lots),
                "scrap": _scrap(sum(lot.castings for lot in lots), sum(lot.good for lot in lots)),
            },
            "loads": [_stored(load) for load in schedule.utilisation(schedule.released)],
            "terms": _terms(self.kind, schedule),
            "late": schedule.late,
            "shares": {key: totals.shipped[key] / line["castings"] for key, line in schedule.lines.items()},
        }

    def actual(self, release: Release, earnings: tuple[float, float] | None) -> Measures:
        """Setups and the cost of stock are not recorded, and count as planned."""
        schedule, lots, as_planned = self.kind.schedule_of(release.run), lots_of(release), release.figures["planned"]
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

    def baseline(self, run: Run, seconds: float) -> BaselinePlan | None:
        problem, short = solvers.read_problem(run.input.problem), False
        plan = solvers.solve(problem, self.kind.baseline, time_limit=seconds, threads=1).plan
        if not plan.found and self.kind.closest_baseline:
            plan, short = self.kind.closest_baseline(problem, seconds), True
        if plan.objective is None or run.objective is None:
            return None
        gain = (run.objective - plan.objective) * (1 if problem.sense == "max" else -1)
        return BaselinePlan(self.kind.baseline, run, plan.model_dump(), plan.objective, gain, short)

    def worths(self, run: Run) -> list[Worth]:
        schedule = self.kind.schedule_of(run)
        found = RollingSolving(self.kind).worth(schedule.problem, schedule.plan)
        return [
            *(Worth(name=code, unit="machine_hours", worth=each) for code, each in found.get("machines", {}).items()),
            *(Worth(name="", unit=code, worth=each) for code, each in found.get("plant", {}).items()),
        ]


def _stored(load: Utilisation) -> PlannedLoad:
    used, capacity = round(load.used, 2), round(load.capacity, 2)
    return {"name": load.name, "unit": load.unit, "used": used, "capacity": capacity, "full": load.full}


def _terms(kind: RollingKind, schedule: Schedule) -> dict[str, float]:
    """The objective's parts, over the whole horizon, as the checker counts them. They add up to it."""
    figures, terms = solvers.check(schedule.problem, schedule.plan).figures, {}
    for term in terms_of(kind):
        amount = round(sum(figures.get(name, 0.0) for name in FIGURES[term]), 2)
        terms[term] = -amount if amount and schedule.problem.sense == "max" and term != "margin" else amount
    return terms


def _scrap(poured: int, good: int) -> float | None:
    return min(1.0, 1 - good / poured) if poured else None
