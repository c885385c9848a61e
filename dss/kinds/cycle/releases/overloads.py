"""Capacity that a released jobbing cycle still needs, and that the plant's data no longer has."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from dss.core.choices import Capacities
from dss.core.memo import read_once
from dss.core.mould_limits import MouldLimit
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.results.stored import heats_of
from dss.models import Heat, Release
from dss.releases.overloads import heat_too_large, is_gone, too_few_hours
from dss.runs.inputs import with_shared_input
from orders import formats
from orders.models import Stage
from solvers.core.base import within
from solvers.cycle.usage import pieces_in

NAMES_SHOWN = 5

_equipment_of = read_once(JobbingEquipment.of)


def overloads(release: Release) -> Iterator[str]:
    equipment = _equipment_of(release.plant)
    limits = equipment.capacities(release.cycle, Capacities())
    heats = list(release.heats.exclude(melted=False).select_related("alloy").prefetch_related("loads"))
    if waiting := [heat for heat in heats if heat.melted is None]:
        yield from _furnaces(equipment, waiting)
        yield from _heat_counts(equipment, limits, heats)
        if idle := [heat for heat in waiting if heat.day and not _melts_on_its_day(equipment, release, heat)]:
            sentence = _("These heats are set for a day on which the plant no longer melts: %(heats)s.")
            yield sentence % {"heats": formats.first_few(idle, NAMES_SHOWN)}
    if heats and (equipment.operations or equipment.every_mould_limit):
        yield from _operations(equipment, limits, release, moulded=len(waiting) < len(heats))


def _melts_on_its_day(equipment: JobbingEquipment, release: Release, heat: Heat) -> bool:
    calendar = equipment.calendar
    days = calendar.days(release.cycle, calendar.pouring_index)
    return heat.day not in days or heat.day in calendar.week.melting_days(days)


def _codes(heat: Heat) -> list[str]:
    return [code for code in (heat.furnace_code, heat.partner_code) if code]


def _furnaces(equipment: JobbingEquipment, heats: list[Heat]) -> Iterator[str]:
    furnaces = {furnace.code: furnace for furnace in equipment.furnaces}
    yield from map(is_gone, sorted({code for heat in heats for code in _codes(heat)} - furnaces.keys()))
    for heat in (heat for heat in heats if furnaces.keys() >= set(_codes(heat))):
        usable_kg = sum(furnaces[code].usable_kg for code in _codes(heat))
        if not within(heat.planned_kg, usable_kg):
            yield heat_too_large(str(heat), heat.planned_kg, usable_kg)
        if heat.alloy and heat.moulds and not equipment.usable_kg(heat.alloy.code).keys() >= set(_codes(heat)):
            yield _("Heat %(heat)s melts %(alloy)s, which its furnace may no longer melt.") % {
                "heat": heat,
                "alloy": heat.alloy,
            }


def _heat_counts(equipment: JobbingEquipment, limits: Capacities, heats: list[Heat]) -> Iterator[str]:
    """Heats that are melted already count, but a furnace or reactor with no heat left to melt is in no conflict."""
    own = {furnace.code: furnace.code for furnace in equipment.furnaces}
    reactors = {furnace.code: str(furnace.reactor) for furnace in equipment.furnaces}
    for names, most in ((own, limits.furnaces), (reactors, limits.reactors)):
        uses = [(names[code], heat.melted) for heat in heats for code in _codes(heat) if code in names]
        for name, count in Counter(name for name, _melted in uses).items():
            if (name, None) in uses and most.get(name) is not None and count > most[name]:
                sentence = _("The heats of %(name)s in this cycle are now limited to %(most)d, and it has %(count)d.")
                yield sentence % {"name": name, "most": most[name], "count": count}


def _operations(equipment: JobbingEquipment, limits: Capacities, release: Release, *, moulded: bool) -> Iterator[str]:
    run = with_shared_input(release.run)
    moulds = pieces_in(heats_of(run))
    used: Counter[str] = Counter()
    for item in run.input.problem["items"]:
        if count := moulds.get(item["id"]):
            used.update({name: minutes * count for name, minutes in item.get("minutes", {}).items()})
    today = release.plant.today().isoformat()
    over = {stage["code"] for stage in release.facts["stages"] if stage["last_day"] < today}
    to_do = [
        each
        for each in equipment.operations
        if each.stage.code not in over and not (moulded and each.stage.work == Stage.Work.MOULDING)
    ]
    for stage in dict.fromkeys(each.stage for each in to_do):
        own = [each for each in to_do if each.stage == stage]
        loads = [(str(each), used[each.code], limits.operations[each.code] + each.exchange_min) for each in own]
        if all(within(*load[1:]) for load in loads):
            shared = [each.code for each in own if each.exchange_min]
            loads = [(stage.name, sum(used[code] for code in shared), sum(limits.operations[code] for code in shared))]
        yield from (too_few_hours(name, need / 60, has / 60) for name, need, has in loads if not within(need, has))
    if not moulded:
        yield from _mould_limits(equipment, release, moulds)


def _mould_limits(equipment: JobbingEquipment, release: Release, moulds: Counter[str]) -> Iterator[str]:
    used: Counter[str] = Counter()
    for facts in release.commitments.values_list("facts", flat=True) if equipment.part_limits else ():
        used.update(dict.fromkeys(equipment.part_limits.get(facts["part"], ()), moulds.get(facts["key"], 0)))
    for name, count in used.items():
        if count > (most := equipment.every_mould_limit[name]) and (limit := MouldLimit.of(name)):
            sentence = _("%(name)s is now limited to %(most)d moulds in a cycle, and this cycle has %(count)d.")
            yield sentence % {"name": limit.name, "most": most, "count": count}
