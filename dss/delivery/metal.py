"""The metal that the cycles ahead will melt, by alloy, for the buyer."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.delivery import outlook as outlooks
from dss.models import Release
from orders import formats
from orders.calendar import Calendar
from orders.models import Alloy, Plant
from orders.spreadsheets.writing import ExportTable


@dataclass(frozen=True)
class CycleMetal:
    """`kg` is by alloy. A released cycle has only what is not yet recorded as poured."""

    cycle: int
    first_day: date
    released: bool
    kg: dict[str, float]

    @property
    def total_kg(self) -> float:
        return round(sum(self.kg.values()), 1)


class MetalNeeds:
    """The released cycles that are still to pour, and then the cycles of the outlook."""

    def __init__(self, plant: Plant) -> None:
        pouring, releases = kind_of(plant).pour, Release.objects.filter(plant=plant).standing()
        self.outlook = outlooks.latest_outlook(plant)
        planned = self.outlook.cycles if self.outlook else []
        self.out_of_date = (
            self.outlook is None
            or outlooks.is_out_of_date(self.outlook)
            or any("metal" not in each for each in planned)
        )
        waiting = releases.filter(state=Release.State.RELEASED).order_by("cycle")
        needs = {each.cycle: (True, pouring.metal_to_melt(each)) for each in waiting}
        last_released = max(releases.values_list("cycle", flat=True), default=None)
        for each in planned:
            if last_released is None or each["cycle"] > last_released:
                needs[each["cycle"]] = False, each.get("metal", {})
        calendar = Calendar.of(plant)
        self.cycles = [
            CycleMetal(cycle, calendar.first_day(cycle, calendar.pouring_index), released, _positive(kg))
            for cycle, (released, kg) in needs.items()
            if _positive(kg)
        ]
        totals: dict[str, float] = defaultdict(float)
        for alloy, kg in (item for each in self.cycles for item in each.kg.items()):
            totals[alloy] += kg
        self.kg = _positive(dict(sorted(totals.items(), key=lambda item: (-item[1], item[0]))))
        self.colours = {alloy.code: alloy.colour for alloy in Alloy.objects.filter(plant=plant)}

    @property
    def total_kg(self) -> float:
        return round(sum(self.kg.values()), 1)

    @property
    def rows(self) -> list[tuple[CycleMetal, list[float | None]]]:
        return [(each, [each.kg.get(alloy) for alloy in self.kg]) for each in self.cycles]

    def sheets(self) -> list[ExportTable]:
        headers = [_("Cycle"), _("Melting from"), _("Released"), *map(formats.in_weight_unit, [_("Total"), *self.kg])]
        rows = [
            [
                each.cycle,
                each.first_day,
                each.released,
                *(kg and formats.weight_value(kg) for kg in [each.total_kg, *cells]),
            ]
            for each, cells in self.rows
        ]
        return [ExportTable(_("Metal needed"), headers, rows)]


def _positive(kg_by_alloy: dict[str, float]) -> dict[str, float]:
    return {alloy: round(kg, 3) for alloy, kg in kg_by_alloy.items() if kg > 0}
