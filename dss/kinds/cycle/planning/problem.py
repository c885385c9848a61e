"""From a plant, its order book and a planner's choices to the problem files of its next cycle and of its whole book."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Max

from dss.core.choices import Choices
from dss.core.memo import Memo, PlantMemo
from dss.core.snapshot import LineFacts, ProblemFile, Snapshot
from dss.kinds.cycle.days.stored import day_facts
from dss.kinds.cycle.planning.equipment import JobbingEquipment, require_furnace
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.kinds.cycle.planning.joint_heats import JointBooking, joint_bookings
from dss.kinds.cycle.planning.lookahead.problem import LookaheadBuilder
from dss.kinds.cycle.planning.lookahead.timed_book import TimedBook
from dss.kinds.cycle.planning.promises import keep_promises
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.planning.terms import terms
from dss.kinds.cycle.planning.timing import Window
from dss.kinds.cycle.planning.values import Valuer
from dss.kinds.demand import Demand, held_demand, require_open_line
from orders.models import Furnace, OrderLine, Plant
from solvers.core.base import LARGEST_NUMBER

__all__ = ["assemble", "build", "line_values", "require_plannable", "terms"]

# Each is some 20 MB at 10,000 lines.
_books: PlantMemo["DatesBook"] = PlantMemo(3)


def build(plant: Plant, cycle: int, choices: Choices) -> Snapshot:
    require_plannable(plant, cycle)
    if plant.objective == Plant.Objective.DATES:
        return _dates_book(plant, cycle, choices).snapshot(choices)
    equipment = JobbingEquipment.of(plant)
    demand = jobbing_demand(plant, equipment.operations)
    return assemble(equipment, demand, cycle, choices, held_demand(plant, equipment.operations))


def require_plannable(plant: Plant, cycle: int) -> None:
    require_furnace(plant)
    require_open_line(plant)


def line_values(plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None) -> dict[int, dict[str, float]]:
    """The weighted terms of these open lines, or of all, by line id. For dates, they depend on the whole book."""
    if plant.objective == Plant.Objective.MARGIN:
        equipment = JobbingEquipment.of(plant)
        valuer = Valuer(equipment, cycle, choices)
        return {line.id: valuer.terms(line) for line in jobbing_demand(plant, equipment.operations, ids)}
    if not Furnace.objects.filter(plant=plant).exists():
        return {}
    book = _dates_book(plant, cycle, choices)
    builder, places = book.weighted(choices), book.places
    return {pk: builder.terms_of(places[pk]) for pk in (places if ids is None else ids) if pk in places}


def assemble(
    equipment: JobbingEquipment, demand: list[Demand], cycle: int, choices: Choices, held: Sequence[Demand] = ()
) -> Snapshot:
    """The snapshot of a plant that plans for the most value. It reads no database, so the outlook can use it too."""
    equipment = equipment.limiting([*demand, *held], choices)
    valuer, joint = Valuer(equipment, cycle, choices), joint_bookings(equipment, demand, cycle, choices)
    lines, items = [], []
    for line, stated in zip(demand, _as_stated(demand, joint), strict=True):
        window = valuer.timing.window(line)
        facts = _line_facts(line, window, valuer.timing.why_waiting(stated), valuer.terms(stated, window), joint)
        lines.append(facts)
        if facts["waits"] is None:
            value = max(-LARGEST_NUMBER, min(LARGEST_NUMBER, sum(facts["terms"].values()) / stated.moulds))
            items.append(_item(equipment, stated, choices) | {"value": round(value, 4)})
    problem, joint_locks = _problem(equipment, cycle, choices, items, joint)
    snapshot = Snapshot(problem, lines, _facts(equipment, cycle, joint_locks))
    return keep_promises(snapshot, equipment, cycle, [line for line in demand if line.moulds], held)


class DatesBook:
    """A plant that plans for dates, read once for any weights and premiums. Its snapshots share their inner parts."""

    def __init__(self, plant: Plant, cycle: int, choices: Choices) -> None:
        equipment = JobbingEquipment.of(plant)
        self.demand = jobbing_demand(plant, equipment.operations)
        self.newest_line = OrderLine.objects.filter(plant=plant).aggregate(last=Max("pk"))["last"]
        self.joint = joint_bookings(equipment, self.demand, cycle, choices)
        self.timed = TimedBook(equipment, _as_stated(self.demand, self.joint), cycle, choices, self.demand)
        # By the id of an order line: its place in the timed book.
        self.places = {line.id: place for place, line in enumerate(self.timed.lines) if line.id}
        self._builders: Memo[LookaheadBuilder] = Memo(2)

    def weighted(self, choices: Choices) -> LookaheadBuilder:
        return self._builders.get(choices.model_dump_json(), lambda: LookaheadBuilder(self.timed, choices))

    def snapshot(self, choices: Choices) -> Snapshot:
        timed, builder, places = self.timed, self.weighted(choices), self.places
        terms, items = builder.terms(), builder.cycle_items()
        lines, now = [], []
        for line in self.demand:
            if (at := places.get(line.id)) is None:
                waits = timed.timing.why_waiting(self.joint[line.key].item if line.key in self.joint else line)
                lines.append(_line_facts(line, timed.timing.window(line), waits or "early", {}, self.joint))
                continue
            waits = "pattern" if timed.windows[at].pattern_ready else "early" if timed.earliest[at] else None
            lines.append(_line_facts(line, timed.windows[at], waits, terms[at], self.joint))
            if waits is None:
                now.append(items[at])
        problem, joint_locks = _problem(timed.equipment, timed.cycle, choices, now, self.joint)
        quoted = [timed.index[key] for key in timed.held]
        due_now = [items[at] for at in quoted if timed.windows[at].slack == timed.windows[at].pattern_ready == 0]
        facts = _facts(timed.equipment, timed.cycle, joint_locks)
        facts |= {"held": timed.held, "held_items": due_now, "newest_line": self.newest_line}
        if extra_days := {line.key: line.extra_days for at in quoted if (line := timed.lines[at]).extra_days}:
            facts["held_extra_days"] = extra_days
        return Snapshot(problem, lines, facts, builder.problem(problem["locked"]))


def _dates_book(plant: Plant, cycle: int, choices: Choices) -> DatesBook:
    key = (cycle, choices.model_dump_json(exclude={"weights", "adjustments"}))
    return _books.get(plant, key, lambda stored: DatesBook(stored, cycle, choices))


def _as_stated(demand: list[Demand], joint: dict[str, JointBooking]) -> list[Demand]:
    return [joint[line.key].item if line.key in joint else line for line in demand]


def _line_facts(
    line: Demand, window: Window, waits: str | None, weighted: dict[str, float], joint: dict[str, JointBooking]
) -> LineFacts:
    facts = line.facts(waits, window.slack, weighted)
    facts["moulds"], facts["mould_kg"] = line.moulds, line.mould_kg
    facts["pieces_per_mould"], facts["scrap_pct"] = line.pieces_per_mould, line.scrap_pct
    if line.key in joint:
        facts["joint_moulds"] = len(joint[line.key].heats)
    return facts


def _item(equipment: JobbingEquipment, line: Demand, choices: Choices) -> dict[str, Any]:
    return equipment.item_fields(line) | {"pin": choices.pins.get(line.key)}


def _problem(
    equipment: JobbingEquipment,
    cycle: int,
    choices: Choices,
    items: list[dict[str, Any]],
    joint: dict[str, JointBooking],
) -> tuple[ProblemFile, list[int]]:
    """With the planner's locked heats, less whatever has since left the book or the plant, and its `joint_locks`."""
    problem = equipment.problem_file(cycle, choices.capacities) | {"items": items}
    joint_lines = {id(heat): key for key, booking in joint.items() for heat in booking.heats}
    furnaces = {furnace["id"] for furnace in problem["furnaces"]}
    left = {(item["id"], item["alloy"]): item["quantity"] for item in problem["items"]} if choices.locked else {}
    locks, joint_locks = list[dict[str, Any]](), []
    for heat in choices.locked:
        own = joint_lines.get(id(heat))
        if heat.furnace in furnaces and heat.alloy in problem["alloys"] and (own or not heat.partner):
            pieces = {key: min(count, left.get((key, heat.alloy), 0)) for key, count in heat.items.items()}
            pieces = {key: count for key, count in pieces.items() if count and (key == own or key not in joint)}
            for key, count in pieces.items():
                left[key, heat.alloy] -= count
            locks.append({"furnace": heat.furnace, "alloy": heat.alloy, "items": pieces})
            if own:
                joint_locks.append(len(locks) - 1)
                locks.append({"furnace": heat.partner, "alloy": heat.alloy, "items": {}})
    return problem | {"locked": locks}, joint_locks


def _facts(equipment: JobbingEquipment, cycle: int, joint_locks: list[int]) -> CycleFacts:
    calendar = equipment.calendar
    facts: CycleFacts = {
        "days": day_facts(calendar, equipment.reactors, cycle),
        "delivery": calendar.delivery(cycle).isoformat(),
        "period_days": calendar.period_days,
        "late_pct": equipment.plant.late_penalty_pct,
        "stock_pct": equipment.plant.holding_pct,
        "wash_alloy": equipment.wash_alloy,
        "stages": [
            {
                "code": stage.code,
                "name": stage.name or stage.code,
                "work": stage.work,
                "first_day": calendar.first_day(cycle, index).isoformat(),
                "last_day": calendar.last_day(cycle, index).isoformat(),
            }
            for index, stage in enumerate(calendar.stages)
        ],
        "operations": {operation.code: operation.name or operation.code for operation in equipment.operations},
        "colours": {alloy.code: alloy.colour for alloy in equipment.alloys},
    }
    for furnace in equipment.furnaces:
        if furnace.reserve_kg or furnace.min_kg:
            charges = facts.setdefault("charges", {})
            charges[furnace.code] = {"reserve_kg": furnace.reserve_kg or 0.0, "min_kg": furnace.min_kg or 0.0}
    if joint_locks:
        facts["joint_locks"] = joint_locks
    return facts
