"""A cycle's figures. The planned ones are stored at its release, and the actual ones at its close."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NotRequired, TypedDict

from django.utils.translation import gettext_lazy as _

from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.report_figures import BookResult, Measures, PlannedLoad
from dss.core.snapshot import LineFacts, PlanFile
from dss.models import Commitment, Release, Run
from dss.releases.scrap_costs import scrap_cost, scrap_of_pour
from orders.calendar import Calendar
from orders.models import OrderLine

# Every kind has these, after its own.
MEASURES = {
    "castings": (_("Good castings delivered"), "count"),
    "scrap": (_("Scrap"), "share"),
    "in_full": (_("Lines with every released casting"), "share"),
    "on_time": (_("On time in this cycle"), "share"),
    "late": (_("Late lines in the book"), "count"),
}
# A plan that has a look-ahead has these too. They are planned only, as no one cycle's close tells how they came out.
BOOK_MEASURES = {
    "book_cost": (_("Cost over the whole book"), "money"),
    "book_melt_cost": (_("Melt cost over the whole book"), "money"),
    "book_lateness_cost": (_("Lateness cost over the whole book"), "money"),
    "book_stock_cost": (_("Stock cost over the whole book"), "money"),
}


class LateLine(TypedDict):
    key: str
    customer: str
    due: str
    revenue: float
    released: bool


class StoredFigures(TypedDict):
    """`Release.figures`."""

    planned: Measures
    actual: NotRequired[Measures]
    loads: list[PlannedLoad]
    book: NotRequired[BookResult | None]
    terms: dict[str, float]
    late: list[LateLine]
    # The lines that the cycle serves, and how many of them are late. Older releases lack these.
    served: NotRequired[int]
    served_late: NotRequired[int]


def planned_figures(run: Run, plan: PlanFile) -> StoredFigures:
    """The figures of the run's own plan, or of another plan for its problem."""
    own = kind_of(run.plant).reports.planned(run, plan)
    shares, late = own["shares"], set(own["late"])
    served = {line["key"] for line in run.input.lines if shares[line["key"]]}
    on_time = _share(len(served - late), len(served))
    return {
        "planned": _rounded(_net_of_scrap({"on_time": on_time, "late": len(late), **own["measures"]})),
        "served": len(served),
        "served_late": len(served & late),
        "loads": own["loads"],
        "book": own.get("book"),
        "terms": own.get("terms") or _terms(run.input.lines, shares),
        "late": [_late_line(line, shares[line["key"]]) for line in run.input.lines if line["key"] in late],
    }


def _late_line(line: LineFacts, share: float) -> LateLine:
    revenue = line["revenue"] + line.get("stock_revenue", 0)
    return LateLine(key=line["key"], customer=line["customer"], due=line["due"], revenue=revenue, released=share >= 1)


def _terms(lines: Sequence[LineFacts], shares: Mapping[str, float]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for line in lines:
        for term, amount in line["terms"].items():
            sums[term] += amount * shares[line["key"]]
    return {term: round(amount, 2) for term, amount in sums.items()}


def figures_at_release(run: Run, commitments: Sequence[Commitment]) -> StoredFigures:
    figures = planned_figures(run, run.plan or {})
    allowed = sum(each.planned * each.facts.get("scrap_pct", 0) / 100 for each in commitments)
    scrap = _share(allowed, sum(each.planned for each in commitments))
    shared = _rounded({"castings": sum(each.castings for each in commitments), "scrap": scrap})
    figures["planned"] = {**shared, "in_full": 1.0 if commitments else None, **figures["planned"]}
    return figures


def actual_measures(release: Release, commitments: Sequence[Commitment]) -> Measures:
    """What is known so far: only any scrap's cost until the pour is whole, and earnings only once it is delivered."""
    cost = scrap_cost(commitments, release.lots.select_related("part"))
    if release.state not in (Release.State.POURED, Release.State.CLOSED):
        return {"scrap_cost": cost} if cost else {}
    reports = kind_of(release.plant).reports
    scrap = {
        "scrap": _share(sum(map(scrap_of_pour, commitments)), sum(each.made or 0 for each in commitments)),
        "scrap_cost": cost,
    }
    if release.closed_on is None:
        return _rounded({**scrap, **reports.actual(release, None)})
    revenue, margin = (sum(_earned(each, name) for each in commitments) for name in ("revenue", "margin"))
    wanted = [each for each in commitments if each.line.status == OrderLine.Status.OPEN]
    short = [each for each in wanted if not _is_in_full(each)]
    late = late_lines(release, wanted) | _too_late_to_replace(release, short)
    delivered = {
        "castings": sum(each.delivered for each in commitments),
        "in_full": _share(len(wanted) - len(short), len(wanted)),
        "on_time": _share(len(wanted) - len(late), len(wanted)),
    }
    measures = {**delivered, **scrap, **reports.actual(release, (revenue, margin))}
    return _rounded(_net_of_scrap(measures))


def late_lines(release: Release, commitments: Iterable[Commitment]) -> set[int]:
    """The ids of the lines that this cycle delivers late, or whose rest the plan leaves until too late."""
    rest_late = {line["key"] for line in release.figures.get("late", []) if not line["released"]}
    return {
        each.line_id
        for each in commitments
        if each.line.status == OrderLine.Status.OPEN
        and (each.delivery.isoformat() > each.facts["due"] or each.facts["key"] in rest_late)
    }


def _too_late_to_replace(release: Release, short: Sequence[Commitment]) -> set[int]:
    """The ids of the lines whose missing castings miss their date, in a released cycle or in the next to be planned."""
    calendar, cycle = Calendar.of(release.plant), next_cycle(release.plant)
    days = [(each, calendar.delivery(cycle, each.facts.get("extra_days", 0))) for each in short if each.line.to_plan]
    in_shop = Commitment.objects.filter(line__in=[each.line_id for each in short], in_progress__gt=0)
    days += [(each, each.delivery) for each in in_shop.exclude(release=release).select_related("release")]
    return {each.line_id for each, day in days if day.isoformat() > each.facts["due"]}


def _net_of_scrap(measures: Measures) -> Measures:
    """A kind gives `net_margin` after its own costs. Every kind pays for its scrap too."""
    return {**measures, "net_margin": (measures["net_margin"] or 0) - (measures["scrap_cost"] or 0)}


def _earned(commitment: Commitment, name: str) -> float:
    facts = commitment.facts
    whole = facts[name] + facts.get(f"stock_{name}", 0)
    return whole * commitment.delivered / (facts["castings"] + commitment.from_stock)


def _is_in_full(commitment: Commitment) -> bool:
    return commitment.delivered >= commitment.castings or not commitment.line.open_quantity


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _rounded(measures: Measures) -> Measures:
    return {key: value and round(value, 4) for key, value in measures.items()}
