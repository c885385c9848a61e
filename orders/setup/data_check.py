"""Finds what in a plant's data will make its plans poor, and where each thing is put right."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders.formats import first_few, number
from orders.models import Alloy, AlloySetup, ColumnMemory, Furnace, Operation, OrderLine, Part, Plant, Route
from orders.setup import estimates
from orders.setup.equipment import is_equipped
from orders.setup.wash_rules import WashRules
from orders.tables.plant_data import find_table, tables_of

_NAMES_SHOWN = 5


class Cure(NamedTuple):
    label: str
    address: str


class Finding(NamedTuple):
    """`is_serious` if plans will be poor. Otherwise they rest on a figure that is worth knowing about."""

    code: str
    text: str
    cures: list[Cure]
    is_serious: bool = True


def check_data(plant: Plant, counts: dict[str, int] | None = None) -> list[Finding]:
    """The serious findings come first. `counts` are the plant's `line_counts`, if they are known."""
    check, counts = _Check(plant), counts or line_counts(plant)
    findings = [*check.equipment(), *check.lines(counts), *check.left_out_rows(), *check.estimates()]
    return sorted(findings, key=lambda finding: not finding.is_serious)


def line_counts(plant: Plant) -> dict[str, int]:
    weighed = Q(poured_kg__isnull=False) | Q(net_kg__isnull=False)
    priced_by_alloy = Q(unit_price=None, alloy__price_per_kg__gt=0) & weighed
    costed = Q(unit_cost__gt=0) | (Q(unit_cost=None, alloy__cost_per_kg__gt=0) & weighed)
    return (
        OrderLine.objects.filter(plant=plant)
        .to_plan()
        .aggregate(
            lines=Count("pk"),
            priced=Count("pk", filter=Q(unit_price__gt=0)),
            by_alloy=Count("pk", filter=priced_by_alloy),
            costed=Count("pk", filter=costed),
            with_scrap=Count("pk", filter=Q(scrap_pct__gt=0)),
        )
    )


class _Check:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.set_up = Cure(_("Set up the plant"), reverse("plant-setup", args=[plant.code]))
        self.open_lines = OrderLine.objects.filter(plant=plant).to_plan()

    def _table(self, slug: str) -> Cure:
        return Cure(find_table(self.plant, slug).title, reverse("table", args=[self.plant.code, slug]))

    def equipment(self) -> Iterator[Finding]:
        plant = self.plant
        if not is_equipped(plant):
            yield Finding("equipment", _("The plant has no equipment yet, so it cannot be planned."), [self.set_up])
        elif plant.kind == Plant.Kind.CYCLE:
            yield from self._heat_costs("furnaces")
            yield from self._jobbing()
        elif plant.kind == Plant.Kind.DAILY:
            yield from self._heat_costs("day-furnaces")
        elif plant.kind == Plant.Kind.SHIFT:
            yield from self._alloy_setups()
        else:
            yield from self._routes()

    def _heat_costs(self, slug: str) -> Iterator[Finding]:
        if free := list(Furnace.objects.filter(plant=self.plant, heat_cost=0)):
            text = _("A heat costs nothing in %(names)s, so plans will melt heats that are nearly empty.")
            yield Finding("heat_cost", text % {"names": first_few(free, _NAMES_SHOWN)}, [self._table(slug)])

    def _jobbing(self) -> Iterator[Finding]:
        if not Operation.objects.filter(plant=self.plant).exists():
            text = _("The plant has no operation, so plans may ask for more moulding and finishing than it can do.")
            yield Finding("operations", text, [self.set_up, self._table("operations")])
        if alloys := WashRules(self.plant).lacking():
            text = _("No wash rule is confirmed for %(names)s, so one heat may spoil the next.")
            yield Finding("wash_rules", text % {"names": first_few(alloys, _NAMES_SHOWN)}, [self.set_up])

    def _alloy_setups(self) -> Iterator[Finding]:
        has_costs = AlloySetup.objects.filter(plant=self.plant, setup_cost__gt=0).exists()
        if not has_costs and Alloy.objects.filter(plant=self.plant).count() > 1:
            text = _("A change of alloy costs nothing, so plans may change it in every shift.")
            yield Finding("setup_cost", text, [self._table("alloy-setups")])

    def _routes(self) -> Iterator[Finding]:
        routes = Route.objects.filter(plant=self.plant)
        ordered = Part.objects.filter(pk__in=self.open_lines.values("part"))
        if parts := list(ordered.exclude(pk__in=routes.values("part"))[: _NAMES_SHOWN + 1]):
            text = _("No machine is listed for %(names)s, so their orders cannot be planned.")
            yield Finding("routes", text % {"names": first_few(parts, _NAMES_SHOWN)}, [self._table("routes")])

    def lines(self, counts: dict[str, int]) -> Iterator[Finding]:
        if not counts["lines"]:
            return
        cures = [self._table("alloys"), self._table("parts")]
        estimating = [self.set_up] if counts["priced"] and alloys_lack_prices(self.plant) else []
        if count := counts["lines"] - counts["priced"] - counts["by_alloy"]:
            text = ngettext(
                "%(count)s open line has no price, so its lateness counts for little and revenue is understated.",
                "%(count)s open lines have no price, so their lateness counts for little and revenue is understated.",
                count,
            )
            yield Finding("prices", text % {"count": number(count)}, estimating + cures)
        if count := counts["lines"] - counts["costed"]:
            text = ngettext(
                "%(count)s open line has no cost, so making it early looks free and its margin is overstated.",
                "%(count)s open lines have no cost, so making them early looks free and their margin is overstated.",
                count,
            )
            yield Finding("costs", text % {"count": number(count)}, estimating + cures)
        if not counts["with_scrap"]:
            text = _("No open line allows for scrap, so every casting that is scrapped must be made again later.")
            yield Finding("scrap", text, [self._table("parts")], is_serious=False)

    def left_out_rows(self) -> Iterator[Finding]:
        last = ColumnMemory.objects.filter(plant=self.plant, table="order-book").values_list("left_out", flat=True)
        if count := sum(map(len, last)):
            text = ngettext(
                "%(count)s row of the last order book was left out, and is in no plan.",
                "%(count)s rows of the last order book were left out, and are in no plan.",
                count,
            )
            cure = Cure(_("Rows left out"), reverse("import-orders", args=[self.plant.code]) + "#left-out")
            yield Finding("left_out", text % {"count": number(count)}, [cure], is_serious=False)

    def estimates(self) -> Iterator[Finding]:
        marked = estimates.has_marks(self.plant, tables_of(self.plant))
        if cures := [self._table(table.slug) for table in marked if estimates.estimated(self.plant, table)]:
            text = _("Some figures are still the set-up's estimates. Replace them with your own:")
            yield Finding("estimates", text, cures, is_serious=False)


def alloys_lack_prices(plant: Plant) -> bool:
    return Alloy.objects.filter(Q(price_per_kg=0) | Q(cost_per_kg=0), plant=plant).exists()
