"""Machine time, crew time and tools that a release's lots need, and that the plant's data no longer has."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from dss.kinds.diecast.equipment import DiecastEquipment, hours_per_shot
from dss.models import Lot, Release
from dss.releases.overloads import cannot_run, is_gone, too_few_hours
from solvers.core.base import within


def overloads(equipment: DiecastEquipment, release: Release, lots: list[Lot]) -> Iterator[str]:
    yield from map(is_gone, sorted({lot.place for lot in lots} - equipment.machines.keys()))
    needed: dict[str, float] = defaultdict(float)
    crew_hours = 0.0
    for lot in (lot for lot in lots if lot.place in equipment.machines):
        if (route := equipment.routes.get(lot.part.code, {}).get(lot.place)) is None:
            yield cannot_run(lot.part.code, lot.place)
            continue
        needed[lot.place] += lot.moulds * hours_per_shot(route)
        if lot.setup:
            needed[lot.place] += route.setup_hours + max(0, route.ramp_hours - route.ramp_shots * hours_per_shot(route))
            crew_hours += route.setup_hours
    periods = equipment.periods(range(release.cycle, release.cycle + 1))
    for machine, hours in needed.items():
        if not within(hours, left := sum(equipment.hours(machine, period) for period in periods)):
            yield too_few_hours(machine, hours, left)
    if equipment.crew_hours is not None and not within(crew_hours, equipment.crew_hours):
        yield too_few_hours(_("Setup crew"), crew_hours, equipment.crew_hours)
    for part, machines in Counter(lot.part.code for lot in lots).items():
        if machines > (tools := equipment.tool_counts.get(part, 1)):
            sentence = _("The tools of part %(part)s now number %(tools)d, and this cycle needs %(needed)d.")
            yield sentence % {"part": part, "tools": tools, "needed": machines}
