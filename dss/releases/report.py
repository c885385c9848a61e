"""The cycle report, put together from what the release has stored. It solves nothing."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypedDict

from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.core.loads import load_amounts, share_of
from dss.core.plan_view import Shortfall
from dss.core.report_figures import BookResult, Highlights, Measures, PlannedLoad
from dss.models import Release
from dss.releases import measuring
from dss.releases.appraisal import Appraisal
from dss.releases.ledger import require_standing
from dss.releases.measuring import StoredFigures
from dss.releases.scrap_analysis import ScrapAnalysis, ScrapTotal
from orders import formats
from orders.models import Plant

TREND_CYCLES = 12
LATE_ROWS = 8
DEFECT_ROWS = 3
# How far back the reports that span cycles look, unless they are given a day.
USUAL_SPAN_DAYS = 365


@dataclass(frozen=True)
class Measure:
    """`unit` is "money", "tonnes", "share" or "count". `baseline` is what shop practice would have planned."""

    key: str
    label: str
    unit: str
    currency: str
    planned: float | None
    actual: float | None = None
    baseline: float | None = None

    @property
    def heading(self) -> str:
        weight = "t" if formats.weight_unit() == "kg" else formats.weight_unit()
        unit = {"money": self.currency, "tonnes": weight, "share": "%"}.get(self.unit)
        return f"{self.label} ({unit})" if unit else self.label

    def charted(self, name: str) -> float | None:
        """Its "planned" or "actual" value, with a weight in the unit that `heading` names."""
        value = getattr(self, name)
        in_pounds = value and self.unit == "tonnes" and formats.weight_unit() != "kg"
        return formats.weight_value(1000 * value) if in_pounds else value

    @property
    def difference(self) -> float | None:
        return None if self.planned is None or self.actual is None else round(self.actual - self.planned, 4)

    @property
    def texts(self) -> dict[str, str]:
        texts = {name: self._text(getattr(self, name)) for name in ("planned", "actual", "baseline", "difference")}
        rose = (self.difference or 0) > 0 and texts["difference"] != self._text(0)
        return texts | {"difference": "+" + texts["difference"]} if rose else texts

    def _text(self, value: float | None) -> str:
        if value is None:
            return formats.MISSING
        if self.unit == "money":
            return formats.money(value, self.currency)
        if self.unit == "tonnes":
            return formats.tonnes(value).replace(" ", "\u00a0")
        return formats.percent(value, 1) if self.unit == "share" else formats.number(value)


@dataclass(frozen=True)
class LateCustomer:
    """Of its late lines, `left_out` are not released in full, and so will be later still."""

    customer: str
    lines: list[str]
    left_out: int
    revenue: float
    earliest_due: date


class ReportLoad(PlannedLoad):
    label: str
    unit_label: str
    one_more: str
    share: float
    # The fields of "%(used)s of %(capacity)s %(unit)s".
    shown: dict[str, object]
    # What one more of its unit would earn, or None until the release is appraised.
    worth: float | None
    # The appraisal ran out of time before it found the worth.
    worth_unknown: bool


class TermAmount(TypedDict):
    term: str
    label: str
    amount: float


class TrendCycle(TypedDict):
    cycle: int
    delivery: date
    measures: list[Measure]


def measures_of(
    plant: Plant, figures: StoredFigures, baseline: Measures | None = None, *, over_book: bool | None = None
) -> dict[str, Measure]:
    """By key. `over_book` adds the whole book's measures, by default if the plan had a look-ahead."""
    columns = (figures["planned"], figures.get("actual", {}), baseline or {})
    labels = {**kind_of(plant).report_layout.measures, **measuring.MEASURES}
    if _is_over_book(figures["planned"]) if over_book is None else over_book:
        labels |= measuring.BOOK_MEASURES
    return {
        key: Measure(key, str(label), unit, plant.currency, *(column.get(key) for column in columns))
        for key, (label, unit) in labels.items()
    }


def headlines_before_release(plant: Plant, figures: StoredFigures) -> list[Measure]:
    """Lateness is given once, over the whole book, as the workbench and the outlook give it."""
    measures = measures_of(plant, figures)
    keys = ("late" if key == "on_time" else key for key in _highlights(plant, measures).headlines)
    return [measures[key] for key in dict.fromkeys(keys)]


def _highlights(plant: Plant, keys: Collection[str]) -> Highlights:
    layout = kind_of(plant).report_layout
    return layout.book_highlights if layout.book_highlights and _is_over_book(keys) else layout.highlights


def _is_over_book(keys: Collection[str]) -> bool:
    return "book_cost" in keys


class Report:
    def __init__(self, release: Release) -> None:
        require_standing(release)
        self.release, self.plant = release, release.plant
        self.kind = kind_of(self.plant)
        self.maximises = self.kind.view.maximises
        self.appraised = release.appraisal is not None
        self.figures: StoredFigures = release.figures
        appraisal: Appraisal = release.appraisal or Appraisal(baseline=None, worths=None)
        self.baseline = appraisal["baseline"]
        self.worths = {(each["name"], each["unit"]): each["worth"] for each in appraisal["worths"] or []}
        self.gain = self.baseline["gain"] if self.baseline else None
        self.objective, self.gap = release.run.objective, release.run.gap
        self.over_book = _is_over_book(release.figures["planned"])

    @cached_property
    def by_key(self) -> dict[str, Measure]:
        figures = self.figures.copy()
        if "actual" not in figures:
            figures["actual"] = measuring.actual_measures(
                self.release, list(self.release.commitments.select_related("line"))
            )
        return measures_of(self.plant, figures, self.baseline["measures"] if self.baseline else None)

    @property
    def measures(self) -> list[Measure]:
        return list(self.by_key.values())

    @property
    def headlines(self) -> list[Measure]:
        return [self.by_key[key] for key in _highlights(self.plant, self.by_key).headlines]

    @property
    def trended(self) -> list[Measure]:
        return [self.by_key[key] for key in _highlights(self.plant, self.by_key).trended]

    @property
    def compared(self) -> list[Measure]:
        return [self.by_key[key] for key in _highlights(self.plant, self.by_key).compared]

    @property
    def against_actual(self) -> list[Measure]:
        return [each for each in self.measures if each.key != "late" and each.key not in measuring.BOOK_MEASURES]

    @property
    def book(self) -> BookResult | None:
        return self.figures.get("book")

    @property
    def gain_share(self) -> float | None:
        baseline = self.baseline
        return baseline["gain"] / abs(baseline["objective"]) if baseline and baseline["objective"] else None

    @property
    def terms(self) -> list[TermAmount]:
        labels, amounts = self.kind.terms, self.figures["terms"]
        return [
            {"term": term, "label": str(labels[term]), "amount": amounts[term]} for term in labels if term in amounts
        ]

    @cached_property
    def loads(self) -> list[ReportLoad]:
        return [self._load(load) for load in self.figures["loads"]]

    def _load(self, load: PlannedLoad) -> ReportLoad:
        label, unit_label, one_more = map(str, self.kind.report_layout.units[load["unit"]])
        return {
            **load,
            "label": label % load,
            "unit_label": unit_label,
            "one_more": one_more,
            "share": share_of(load["used"], load["capacity"]),
            "shown": load_amounts(load["used"], load["capacity"], load["unit"], unit_label, decimals=0),
            "worth": self.worths.get((load["name"], load["unit"])),
            "worth_unknown": self.worths.get((load["name"], load["unit"]), 0.0) is None,
        }

    @property
    def unknown_worths(self) -> list[str]:
        return [load["label"] for load in self.loads if load["worth_unknown"]]

    @cached_property
    def scrap(self) -> ScrapAnalysis:
        return ScrapAnalysis(self.plant, Release.objects.filter(pk=self.release.pk))

    @property
    def dearest_defects(self) -> list[ScrapTotal]:
        return self.scrap.by_defect[:DEFECT_ROWS]

    @property
    def bottleneck(self) -> ReportLoad | None:
        """The load that earns most from 1% more capacity. Worths per hour and per heat cannot be compared directly."""
        paying = (load for load in self.loads if load["worth"])
        return max(paying, key=lambda load: (load["worth"] or 0) * max(1, load["capacity"]), default=None)

    @cached_property
    def late(self) -> list[LateCustomer]:
        by_customer = defaultdict(list)
        for line in self.figures["late"]:
            by_customer[line["customer"]].append(line)
        customers = [
            LateCustomer(
                customer,
                [line["key"] for line in lines],
                sum(not line["released"] for line in lines),
                round(sum(line["revenue"] for line in lines), 2),
                date.fromisoformat(min(line["due"] for line in lines)),
            )
            for customer, lines in by_customer.items()
        ]
        return sorted(customers, key=lambda each: (-len(each.lines), -each.revenue))

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        return self.kind.view.shortfalls(self.release.run)

    @property
    def late_in_brief(self) -> list[LateCustomer]:
        """The worst few, and the rest as one, so that the report stays on one page."""
        if len(self.late) <= LATE_ROWS:
            return self.late
        rest = self.late[LATE_ROWS - 1 :]
        others = LateCustomer(
            _("%(count)d other customers") % {"count": len(rest)},
            [key for each in rest for key in each.lines],
            sum(each.left_out for each in rest),
            sum(each.revenue for each in rest),
            min(each.earliest_due for each in rest),
        )
        return [*self.late[: LATE_ROWS - 1], others]

    @cached_property
    def trend(self) -> list[TrendCycle]:
        """This cycle and those before it, oldest first."""
        earlier = Release.objects.filter(plant=self.plant, cycle__lt=self.release.cycle).standing()[: TREND_CYCLES - 1]
        cycles = [
            (each, list(measures_of(self.plant, each.figures, over_book=self.over_book).values()))
            for each in list(earlier)[::-1]
        ]
        return [
            {"cycle": each.cycle, "delivery": each.delivery, "measures": measures}
            for each, measures in [*cycles, (self.release, self.measures)]
        ]
