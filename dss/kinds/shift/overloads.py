"""Furnace and machine time that a release's lots need, and that the plant's data no longer has."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from dss.kinds.rolling.base.stock import released_items
from dss.kinds.shift.equipment import ShiftEquipment
from dss.models import Lot, Release
from dss.releases.overloads import cannot_run, is_gone, too_few_hours
from solvers.core.base import within


def overloads(equipment: ShiftEquipment, release: Release, lots: list[Lot]) -> Iterator[str]:
    items, furnace = released_items(release), _("Furnace")
    yield from map(is_gone, sorted({lot.place for lot in lots} - equipment.machines.keys()))
    if not equipment.melt_kg_per_hour:
        yield is_gone(furnace)
        return
    # By shift and place, each lot's moulds and the hours of one.
    work: dict[tuple[date, str, str], list[tuple[int, float]]] = defaultdict(list)
    unfit = set()
    for lot in (lot for lot in lots if lot.place in equipment.machines):
        item = items[lot.part.code, lot.alloy.code]
        work[lot.day, lot.shift, furnace].append((lot.moulds, item.mould_kg / equipment.melt_kg_per_hour))
        if rate := equipment.moulds_per_hour(item).get(lot.place):
            work[lot.day, lot.shift, lot.place].append((lot.moulds, 1 / rate))
        else:
            unfit.add((item.part, lot.place))
    yield from (cannot_run(*pair) for pair in sorted(unfit))
    hours = {(each.day, each.shift): each.hours for each in equipment.periods(range(release.cycle, release.cycle + 1))}
    named = set()
    for (day, shift, place), jobs in work.items():
        # The plan has fractions of a mould, so rounding may have given each lot one more.
        left, least = hours.get((day, shift), 0), sum((moulds - 1) * each for moulds, each in jobs)
        if (day, shift) not in named and not (left and within(least, left)):
            named.add((day, shift))
            yield too_few_hours(f"{place}, {shift}", sum(moulds * each for moulds, each in jobs), left, day)
