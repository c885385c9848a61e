"""Recorded scrap and its cost, by defect, by part and by alloy."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from dss.models import Commitment, HeatLoad, Lot, Release, Scrap
from dss.releases.scrap_costs import lot_unit_cost, scrap_of_pour, unit_cost
from orders.formats import in_currency
from orders.models import Part, Plant
from orders.search import fold
from orders.spreadsheets.writing import ExportTable

# A rate from fewer castings poured than this is marked as uncertain.
FEW_CASTINGS = 20
HIGHEST_SCRAP_PCT = 99
# So few castings offer a new rate only if this many were scrapped, and then one of at most this size.
LEAST_SCRAPPED_OF_FEW, HIGHEST_PCT_OF_FEW = 3, 50


@dataclass
class ScrapTotal:
    """`from_pour` is the part of `scrapped` that these cycles poured. The rest came from stock."""

    name: str = ""
    poured: int = 0
    scrapped: int = 0
    from_pour: int = 0
    cost: float = 0.0

    @property
    def rate(self) -> float | None:
        return min(1.0, self.from_pour / self.poured) if self.poured else None


@dataclass(frozen=True)
class PartScrap:
    part: Part
    total: ScrapTotal

    @property
    def few(self) -> bool:
        return self.total.poured < FEW_CASTINGS

    @property
    def offered_pct(self) -> float | None:
        """The recorded rate, if it differs from the part's and the record is enough to plan by."""
        if (rate := self.total.rate) is None or (self.few and self.total.from_pour < LEAST_SCRAPPED_OF_FEW):
            return None
        recorded = min(HIGHEST_PCT_OF_FEW if self.few else HIGHEST_SCRAP_PCT, round(100 * rate, 1))
        return recorded if abs(recorded - self.part.scrap_pct) > 0.05 else None


@dataclass(frozen=True)
class Entry:
    part: int
    alloy: str
    total: ScrapTotal


class ScrapAnalysis:
    """Of these releases. A mould that broke before the pour is counted apart, as it cost no casting."""

    def __init__(self, plant: Plant, releases: QuerySet[Release]) -> None:
        self.plant, self.releases = plant, releases

    @classmethod
    def since(cls, plant: Plant, day: date) -> "ScrapAnalysis":
        """Of the cycles that deliver on or after this day."""
        return cls(plant, Release.objects.filter(plant=plant, delivery__gte=day).standing())

    @cached_property
    def total(self) -> ScrapTotal:
        return next(iter(self._grouped(lambda _entry: "").values()), ScrapTotal())

    @cached_property
    def lost_in_moulding(self) -> int:
        return sum(self._records.filter(unmade=True).values_list("castings", flat=True))

    @cached_property
    def by_defect(self) -> list[ScrapTotal]:
        """Spellings that differ only in case, accents or spacing are one defect. An empty name is none stated."""
        records = self._records.filter(unmade=False).values_list("reason", "castings", "commitment__facts")
        found = [(" ".join(reason.split()), count, count * unit_cost(facts)) for reason, count, facts in records]
        found += [("", each.total.scrapped, each.total.cost) for each in self._in_lots if each.total.scrapped]
        totals: dict[str, ScrapTotal] = {}
        for defect, castings, cost in found:
            total = totals.setdefault(fold(defect), ScrapTotal(defect))
            total.scrapped, total.cost = total.scrapped + castings, round(total.cost + cost, 2)
        return _dearest_first(totals.values())

    @cached_property
    def by_alloy(self) -> list[ScrapTotal]:
        return _dearest_first(self._grouped(lambda entry: entry.alloy).values())

    @cached_property
    def by_part(self) -> list[PartScrap]:
        """The parts that have scrap, and those whose record is better than their rate."""
        totals = self._grouped(lambda entry: str(entry.part))
        parts = Part.objects.in_bulk(map(int, totals))
        rows = [PartScrap(parts[int(total.name)], total) for total in _dearest_first(totals.values())]
        for row in rows:
            row.total.name = row.part.code
        return [row for row in rows if row.total.scrapped or row.offered_pct is not None]

    def sheets(self) -> list[ExportTable]:
        cost = in_currency(_("Scrap cost"), self.plant.currency)
        counts = [_("Poured"), _("Scrapped"), _("Scrap (%)"), cost]
        defects = [[each.name or _("Not stated"), each.scrapped, each.cost] for each in self.by_defect]
        parts = [[*_cells(each.total), each.part.scrap_pct] for each in self.by_part]
        return [
            ExportTable(_("Scrap by defect"), [_("Defect"), _("Scrapped"), cost], defects),
            ExportTable(_("Scrap by part"), [_("Part"), *counts, _("Part's scrap rate (%)")], parts),
            ExportTable(_("Scrap by alloy"), [_("Alloy"), *counts], [_cells(each) for each in self.by_alloy]),
        ]

    @property
    def _records(self) -> QuerySet[Scrap]:
        return Scrap.objects.filter(commitment__release__in=self.releases)

    def _grouped(self, name_of: Callable[[Entry], str]) -> dict[str, ScrapTotal]:
        totals: dict[str, ScrapTotal] = {}
        for entry in self._entries:
            total = totals.setdefault(name := name_of(entry), ScrapTotal(name))
            total.poured += entry.total.poured
            total.scrapped += entry.total.scrapped
            total.from_pour += entry.total.from_pour
            total.cost = round(total.cost + entry.total.cost, 2)
        return totals

    @cached_property
    def _entries(self) -> list[Entry]:
        return [each for each in (*self._in_lots, *self._in_lines()) if each.total.poured or each.total.scrapped]

    @cached_property
    def _in_lots(self) -> list[Entry]:
        entries = []
        for lot in Lot.objects.filter(release__in=self.releases, poured__gt=0).select_related("part", "alloy"):
            bad = (lot.poured or 0) - lot.yields
            total = ScrapTotal("", lot.poured or 0, bad, bad, bad * lot_unit_cost(lot))
            entries.append(Entry(lot.part_id, lot.alloy.code, total))
        return entries

    def _in_lines(self) -> Iterator[Entry]:
        """Only a line in heats pours its own castings. Any other is served from lots or from stock."""
        in_heats = Exists(HeatLoad.objects.filter(commitment=OuterRef("pk")))
        for each in Commitment.objects.filter(release__in=self.releases).annotate(in_heats=in_heats):
            # Scrap may be recorded before the pour is, and those castings were poured all the same.
            made = each.made if each.made is not None else each.planned - each.lost if each.scrapped else 0
            cost = each.scrapped * unit_cost(each.facts)
            total = ScrapTotal("", made if each.in_heats else 0, each.scrapped, scrap_of_pour(each), cost)
            yield Entry(each.part_id, each.facts["alloy"], total)


def _dearest_first(totals: Iterable[ScrapTotal]) -> list[ScrapTotal]:
    return sorted(totals, key=lambda each: (-each.cost, -each.scrapped, each.name))


def _cells(total: ScrapTotal) -> list[object]:
    return [total.name, total.poured, total.scrapped, total.rate and round(100 * total.rate, 1), total.cost]
