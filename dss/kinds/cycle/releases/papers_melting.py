"""The melt shop's sheet for each day: its heats by the clock, what each melts, and how much of that is pigged."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from dss.core.papers import Column, Paper, weight_cell
from dss.kinds.cycle.days.timetable import Slot
from dss.kinds.cycle.timetable.released import FurnaceHeat, slots_of
from dss.models import Heat, Release
from orders import formats


def day_sheets(furnace_heats: Iterable[FurnaceHeat]) -> Iterator[Paper]:
    timed = [(each, each.slot) for each in furnace_heats if each.slot]
    timed.sort(key=lambda pair: (pair[1].day, pair[1].start))
    for day, group in groupby(timed, lambda pair: pair[1].day):
        own = list(group)
        heats = [each.heat for each, _slot in own if not each.is_second]
        yield Paper(
            _("Melt shop"),
            _("Melt shop, %(day)s") % {"day": formats.weekday(day)},
            [(_("Day"), formats.day(day)), (_("Heats"), formats.number(len(own))), *charge_facts(heats)],
            _columns(),
            [_row(*pair) for pair in own],
            " ".join(note for pair in own for note in _notes(*pair)),
        )


def charge_facts(heats: Sequence[Heat]) -> list[tuple[str, str]]:
    reserve_kg = sum(heat.reserve_kg for heat in heats)
    return [
        (_("To melt"), formats.weight(sum(heat.charge_kg for heat in heats))),
        *([(_("Reserve"), formats.weight(reserve_kg))] if reserve_kg else []),
        (_("Pigged"), formats.weight(sum(heat.pigged_kg for heat in heats))),
    ]


def start_of(heat: Heat, release: Release) -> str:
    """By the calendar, so a night shift's heat after midnight has the next day's date."""
    start = min(slot.start for slot in slots_of(release, heat))
    return f"{formats.weekday(start.date())} {start:%H:%M}"


def _columns() -> list[Column]:
    codes = [_("Starts"), _("Taps"), _("Heat"), _("Alloy"), _("Follows")]
    weights = [_("To melt"), _("In moulds"), _("Reserve"), _("Pigged")]
    return [
        *(Column(label, "code") for label in codes),
        *(Column(formats.in_weight_unit(label), "sum") for label in weights),
        Column(_("Moulds"), "sum"),
        Column(_("Heat number"), "blank wide"),
    ]


def _row(own: FurnaceHeat, slot: Slot) -> list[Any]:
    """A joint heat's moulds, reserve and pigged metal all stand in its first furnace's row."""
    heat = own.heat
    uses = (0, 0, 0) if own.is_second else (heat.planned_kg, heat.reserve_kg, heat.pigged_kg)
    return [
        *(f"{slot.start:%H:%M}", f"{slot.end:%H:%M}", own.name, own.alloy, own.follows or formats.MISSING),
        *map(weight_cell, (own.charge_kg, *uses)),
        0 if own.is_second else heat.moulds,
        heat.number,
    ]


def _notes(own: FurnaceHeat, slot: Slot) -> Iterator[str]:
    if own.is_second:
        yield _("%(heat)s is a joint heat: both furnaces tap together.") % {"heat": own.heat}
    if own.heat.melted is False:
        yield _("Heat %(heat)s was not melted.") % {"heat": own.name}
    elif slot.overtime:
        yield _("Heat %(heat)s needs overtime.") % {"heat": own.name}
