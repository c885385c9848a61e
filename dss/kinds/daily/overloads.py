"""Melting capacity that a release's lots need, and that the plant's data no longer has."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from dss.kinds.daily.equipment import DailyEquipment, heat_hours
from dss.kinds.rolling.base.stock import released_items
from dss.models import Lot, Release
from dss.releases.overloads import heat_too_large, is_gone, too_few_hours
from orders import formats
from solvers.core.base import within


def overloads(equipment: DailyEquipment, release: Release, lots: list[Lot]) -> Iterator[str]:
    furnaces, items = {furnace.code: furnace for furnace in equipment.furnaces}, released_items(release)
    yield from map(is_gone, sorted({lot.place for lot in lots} - furnaces.keys()))
    heats: dict[tuple[date, str, int], float] = defaultdict(float)
    for lot in (lot for lot in lots if lot.place in furnaces):
        heats[lot.day, lot.place, lot.turn] += lot.moulds * items[lot.part.code, lot.alloy.code].mould_kg
    needed: dict[date, float] = defaultdict(float)
    for (day, place, turn), kg in heats.items():
        needed[day] += heat_hours(furnaces[place])
        if not within(kg, furnaces[place].capacity_kg):
            yield heat_too_large(f"{place}-{turn} ({formats.day(day)})", kg, furnaces[place].capacity_kg)
    hours = {period.day: period.hours for period in equipment.periods(range(release.cycle, release.cycle + 1))}
    for day in sorted(needed):
        if not within(needed[day], left := round(hours.get(day, 0), 4)):
            yield too_few_hours(_("Melting"), needed[day], left, day)
