"""What a cycle's report measures in a jobbing foundry."""

from collections import Counter

from django.utils.translation import gettext_lazy as _

from dss.core.loads import share_of
from dss.core.mould_limits import MouldLimit
from dss.core.report_figures import (
    BookResult,
    Highlights,
    PlannedFigures,
    PlannedLoad,
    ReportLayout,
    Worth,
)
from dss.core.snapshot import Label, PlanFile
from dss.kinds.cycle.planning import findings
from dss.kinds.cycle.planning.stock import lines_taking_stock
from dss.kinds.cycle.releases.baseline import baseline
from dss.kinds.cycle.releases.pour import with_loads
from dss.kinds.cycle.results.figures import Figures, figures
from dss.kinds.cycle.results.lookahead import Lookahead, lookahead_of
from dss.kinds.cycle.results.stored import facts_of, heats_of, problem_of
from dss.models import Release, Run
from dss.releases.scrap_costs import unit_cost
from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

__all__ = ["LAYOUT", "actual", "baseline", "planned", "worths"]

# A pattern that is loaded less than this is left off the report.
BUSY_PATTERN_SHARE = 0.5
MEASURES = {
    "revenue": (_("Revenue"), "money"),
    "margin": (_("Margin"), "money"),
    "melt_cost": (_("Melt cost"), "money"),
    "scrap_cost": (_("Scrap cost"), "money"),
    "net_margin": (_("Margin after melting and scrap"), "money"),
    "tonnes": (_("Metal poured"), "tonnes"),
    "heats": (_("Heats"), "count"),
    "fill": (_("Furnace fill"), "share"),
}
UNITS: dict[str, tuple[Label, Label, Label]] = {
    "heats": (_("Reactor %(name)s"), _("heats"), _("one more heat")),
    "hours": ("%(name)s", _("h"), _("one more hour")),
    "pattern_moulds": (_("Pattern %(name)s"), _("moulds"), _("one more mould")),
    "flask_moulds": (_("Flask size %(name)s"), _("moulds"), _("one more mould")),
}
LAYOUT = ReportLayout(
    MEASURES,
    UNITS,
    Highlights(
        headlines=("revenue", "margin", "melt_cost", "scrap_cost", "tonnes", "on_time"),
        compared=("net_margin", "tonnes", "heats", "late"),
        trended=("net_margin", "tonnes", "on_time"),
    ),
    book_highlights=Highlights(
        headlines=("late", "book_cost", "on_time", "melt_cost", "scrap_cost", "tonnes"),
        compared=("late", "book_cost", "tonnes", "heats"),
        trended=("late", "melt_cost", "on_time"),
    ),
)


def planned(run: Run, plan: PlanFile) -> PlannedFigures:
    found = figures(run, Plan.model_validate(plan).heats)
    taking = lines_taking_stock(run, found.moulds)
    revenue = found.revenue + sum(line["stock_revenue"] for line in taking)
    margin = found.margin + sum(line["stock_margin"] for line in taking)
    poured = {line["key"]: found.moulds.get(line["key"], 0) / max(1, line["moulds"]) for line in run.input.lines}
    from_stock_alone = [line for line in taking if not line["moulds"]]
    late = [*found.late, *(line["key"] for line in from_stock_alone if line["slack"] < 0)]
    measures = (
        _melting(found) | _earnings(revenue, margin, found.melt_cost) | {"scrap_cost": _foretold_scrap_cost(run, found)}
    )
    weighted: BookResult | None = None
    if ahead := lookahead_of(run):
        late, measures = list(ahead.late), measures | _book_costs(ahead)
        weighted = {"objective": ahead.plan.objective or 0.0, "gap": ahead.gap}
    mould_loads = [m for m in found.shown_mould_loads if not m.limit.is_pattern or m.share >= BUSY_PATTERN_SHARE]
    return {
        "book": weighted,
        "measures": measures,
        "loads": [
            *(_load(each.name, each.used / 60, each.capacity / 60, "hours", each.full) for each in found.operations),
            *(_load(each.name, each.used, each.capacity, "heats", each.full) for each in found.reactors),
            *(_load(m.limit.code, m.used, m.capacity, _unit_of(m.limit), m.full) for m in mould_loads),
        ],
        "late": late,
        "shares": poured | {line["key"]: 1.0 for line in from_stock_alone},
    }


def actual(release: Release, earnings: tuple[float, float] | None) -> dict[str, float]:
    melted = list(with_loads(release.heats.filter(melted=True)))
    turns = {(heat.furnace_code, heat.turn) for heat in melted} | {(h.partner_code, h.partner_turn) for h in melted}
    heats, so_far = [], Counter[str]()
    for as_planned in heats_of(release.run):
        so_far[as_planned.furnace] += 1
        if (as_planned.furnace, so_far[as_planned.furnace]) in turns:
            heats.append(as_planned)
    cost = melt_cost(problem_of(release.run)[0], Plan(heats=heats))
    poured_kg = sum(heat.poured_kg or 0 for heat in melted)
    room_kg = sum(heat.capacity_kg - heat.reserve_kg for heat in melted if heat.moulds)
    melting = {"melt_cost": cost, "tonnes": poured_kg / 1000, "heats": len(heats), "fill": share_of(poured_kg, room_kg)}
    return melting | (_earnings(*earnings, cost) if earnings else {})


def worths(run: Run) -> list[Worth]:
    problem, names = Problem.model_validate(run.input.problem), facts_of(run)["operations"]
    found = findings.worth(problem, Plan.model_validate(run.plan))
    worths = [_worth(each.id, "heats", found["reactors"].get(each.id)) for each in problem.reactors]
    for each in problem.operations:
        limit = MouldLimit.of(each.id)
        name, unit = (limit.code, _unit_of(limit)) if limit else (names[each.id], "hours")
        worths.append(_worth(name, unit, found["operations"].get(each.id)))
    return worths


def _unit_of(limit: MouldLimit) -> str:
    return "pattern_moulds" if limit.is_pattern else "flask_moulds"


def _melting(found: Figures) -> dict[str, float]:
    return {"melt_cost": found.melt_cost, "tonnes": found.tonnes, "heats": len(found.heats), "fill": found.fill}


def _foretold_scrap_cost(run: Run, found: Figures) -> float:
    return sum(
        found.moulds[line["key"]] * line["pieces_per_mould"] * line["scrap_pct"] / 100 * unit_cost(line)
        for line in run.input.lines
        if line["key"] in found.moulds
    )


def _book_costs(ahead: Lookahead) -> dict[str, float]:
    return {f"book_{name}": getattr(ahead, name) for name in ("cost", "melt_cost", "lateness_cost", "stock_cost")}


def _earnings(revenue: float, margin: float, melting: float) -> dict[str, float]:
    return {"revenue": revenue, "margin": margin, "net_margin": margin - melting}


def _load(name: str, used: float, capacity: float, unit: str, full: bool) -> PlannedLoad:
    return {"name": name, "used": round(used, 2), "capacity": round(capacity, 2), "unit": unit, "full": full}


def _worth(name: str, unit: str, worth: float | None) -> Worth:
    return {"name": name, "unit": unit, "worth": worth and round(worth, 2)}
