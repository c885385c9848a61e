"""A planner's booking of a mould that is too heavy for one furnace on two that tap together."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

import solvers
from dss.core.choices import Choices, LockedHeat
from dss.core.cycles import next_cycle
from dss.core.sentences import say
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.joint_heats import pairs_for
from dss.kinds.cycle.planning.problem import assemble
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.planning.timing import Timing
from dss.kinds.demand import Demand
from orders.errors import ConflictError
from orders.formats import weight
from orders.models import Plant
from orders.models.melting import MOST_HEATS
from solvers.cycle.plan import Heat, Plan

RULES_SHOWN = 3


def book(plant: Plant, choices: Choices, key: str, pair: tuple[str, str], moulds: int | None = None) -> Choices:
    """Lock one joint heat for each of so many more of the line's moulds, or for all that are left."""
    if plant.kind != Plant.Kind.CYCLE:
        raise ConflictError(_("In this kind of plant, a plan cannot be changed by hand."))
    equipment, cycle = JobbingEquipment.of(plant), next_cycle(plant)
    demand = jobbing_demand(plant, equipment.operations)
    if (line := next((line for line in demand if line.key == key), None)) is None:
        raise ConflictError(_("%(line)s cannot be poured in this cycle.") % {"line": key})
    booked = [heat for heat in choices.locked if _pours_jointly(heat, key)]
    moulds = moulds or line.moulds - len(booked)
    if obstacle := next(_obstacles(Timing(equipment, cycle), line, pair, booked, moulds), None):
        raise ConflictError(obstacle)
    heat = {"furnace": pair[0], "partner": pair[1], "alloy": line.alloy, "items": {key: 1}}
    pins = {name: side for name, side in choices.pins.items() if name != key}
    wanted = choices.but(locked=[*(each.model_dump() for each in choices.locked), *[heat] * moulds], pins=pins)
    _require_room(equipment, demand, cycle, wanted)
    return wanted


def cancel(choices: Choices, key: str) -> Choices:
    return choices.but(locked=[heat.model_dump() for heat in choices.locked if not _pours_jointly(heat, key)])


def _pours_jointly(heat: LockedHeat, key: str) -> bool:
    return bool(heat.partner and heat.items.get(key))


def _obstacles(
    timing: Timing, line: Demand, pair: tuple[str, str], booked: list[LockedHeat], moulds: int
) -> Iterator[str]:
    names = {"line": line.key, "one": pair[0], "other": pair[1], "alloy": line.alloy}
    names["weight"] = weight(line.mould_kg, up=True)
    if (waits := timing.why_waiting(line)) in (None, "pattern"):
        yield _("One furnace can fill the mould of %(line)s, so it needs no joint heat.") % names
    if waits != "too_heavy" or line.is_absurd or (line.ready and line.ready > timing.work_starts(0)):
        yield _("%(line)s cannot be poured in this cycle.") % names
    if set(pair) not in map(set, pairs_for(line.mould_kg, timing.equipment.usable_kg(line.alloy))):
        yield _("%(one)s and %(other)s cannot together fill a mould of %(weight)s of %(alloy)s.") % names
    if any((heat.furnace, heat.partner) != pair for heat in booked):
        yield _("%(line)s is already booked on two other furnaces. Cancel its joint heats first.") % names
    left = line.moulds - len(booked)
    if not 0 < moulds <= min(left, MOST_HEATS):
        sentence = _("The number of moulds of %(line)s that can still be booked is %(count)d.")
        yield sentence % {**names, "count": max(0, min(left, MOST_HEATS))}
    if moulds < left and not line.partial:
        yield _("%(line)s may not be split over cycles, so book all of its moulds.") % names


def _require_room(equipment: JobbingEquipment, demand: list[Demand], cycle: int, choices: Choices) -> None:
    """Checks the locked heats by themselves. Their alloys' order is left to the plan, which can add wash heats."""
    poured = {key for heat in choices.locked for key in heat.items}
    lines = [line for line in demand if line.key in poured]
    problem = assemble(equipment, lines, cycle, choices.but(pins={})).problem
    items = [item | {"all_or_none": False, "pin": None} for item in problem["items"]]
    plan = Plan(heats=[Heat(**heat) for heat in problem["locked"]])
    if broken := solvers.check(solvers.read_problem(problem | {"items": items, "forbidden": []}), plan).broken:
        raise ConflictError(" ".join([_("That move breaks a rule."), *map(say, broken[:RULES_SHOWN])]))
