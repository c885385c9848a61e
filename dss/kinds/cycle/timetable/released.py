"""A release's heats as the melt shop sees them: furnace by furnace, so that a joint heat is two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from django.utils.translation import gettext as _

from dss.kinds.cycle.days.timetable import Slot
from dss.kinds.cycle.timetable.planned import PlanTimetable
from dss.models import Heat, Release
from orders.models import Alloy

# By furnace and in its melting order: each heat's start and end on the plant's clock, and whether it needs overtime.
StoredTimes = dict[str, list[tuple[str, str, bool]]]


@dataclass(frozen=True)
class FurnaceHeat:
    """One furnace's part in a released heat. `slot` is None in a release that has no timetable."""

    heat: Heat
    furnace_id: int | None
    furnace: str
    turn: int
    charge_kg: float
    is_second: bool
    slot: Slot | None
    follows: str | None = None

    @property
    def name(self) -> str:
        return f"{self.furnace}-{self.turn}"

    @property
    def alloy(self) -> str:
        return self.heat.alloy.code if self.heat.alloy else _("Wash heat")


def stored_times(timetable: PlanTimetable) -> StoredTimes:
    times: StoredTimes = {}
    for heat in timetable.heats:
        slot = timetable.slots[heat.name]
        times.setdefault(heat.furnace, []).append((slot.start.isoformat(), slot.end.isoformat(), slot.overtime))
    return times


def slots_of(release: Release, heat: Heat) -> list[Slot]:
    """One for each of the heat's furnaces."""
    return [each.slot for each in _parts(release, heat) if each.slot]


def furnace_heats(release: Release, heats: Sequence[Heat]) -> list[FurnaceHeat]:
    """By furnace and turn, each with the alloy that it follows."""
    codes = dict(Alloy.objects.filter(plant=release.plant).values_list("pk", "code"))
    last = {furnace: codes.get(alloy) for furnace, alloy in release.facts["last_alloys"].items()}
    parts = (each for heat in heats for each in _parts(release, heat))
    found = []
    for each in sorted(parts, key=lambda each: (each.furnace, each.turn)):
        furnace = str(each.furnace_id or f"deleted {each.furnace}")
        found.append(replace(each, follows=last.get(furnace)))
        if each.heat.melted is not False:
            last[furnace] = each.alloy
    return found


def _parts(release: Release, heat: Heat) -> Iterator[FurnaceHeat]:
    own_kg, slot = heat.charge_kg - heat.partner_kg, _slot(release, heat.day, heat.furnace_code, heat.turn)
    yield FurnaceHeat(heat, heat.furnace_id, heat.furnace_code, heat.turn, own_kg, False, slot)
    if heat.partner_turn:
        slot = _slot(release, heat.day, heat.partner_code, heat.partner_turn)
        yield FurnaceHeat(heat, heat.partner_id, heat.partner_code, heat.partner_turn, heat.partner_kg, True, slot)


def _slot(release: Release, day: date | None, furnace: str, turn: int) -> Slot | None:
    if day is None:
        return None
    start, end, overtime = release.facts["heat_times"][furnace][turn - 1]
    return Slot(day, datetime.fromisoformat(start), datetime.fromisoformat(end), overtime)
