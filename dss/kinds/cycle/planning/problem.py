"""From a plant, its order book and a planner's choices to the problem files of its next cycle and of its whole book."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Max

from dss.core.choices import Choices
from dss.core.memo import Memo, state_of
from dss.core.snapshot import LineFacts, ProblemFile, Snapshot
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.kinds.cycle.planning.lookahead.problem import LookaheadBuilder
from dss.kinds.cycle.planning.promises import keep_promises
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.planning.terms import terms
from dss.kinds.cycle.planning.timing import Window
from dss.kinds.cycle.planning.values import Valuer
from dss.kinds.demand import Demand, held_demand, require_open_line
from orders.models import OrderLine, Plant

__all__ = ["assemble", "build", "line_values", "require_plannable", "terms"]

# Where a plant plans for dates, one line's value depends on the whole book.
_values: Memo[dict[int, dict[str, float]]] = Memo(4)


def build(plant: Plant, cycle: int, choices: Choices) -> Snapshot:
    require_plannable(plant, cycle)
    equipment = JobbingEquipment.of(plant)
    demand = jobbing_demand(plant, equipment.operations)
    if plant.objective == Plant.Objective.MARGIN:
        return assemble(equipment, demand, cycle, choices, held_demand(plant, equipment.operations))
    return _for_dates(equipment, demand, cycle, choices)


def require_plannable(plant: Plant, cycle: int) -> None:
    JobbingEquipment.of(plant).require_furnace()
    require_open_line(plant)


def line_values(plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None) -> dict[int, dict[str, float]]:
    """The weighted terms of these open lines, or of all, by line id."""
    equipment = JobbingEquipment.of(plant)
    if plant.objective == Plant.Objective.MARGIN:
        valuer = Valuer(equipment, cycle, choices)
        return {line.id: valuer.terms(line) for line in jobbing_demand(plant, equipment.operations, ids)}
    if not equipment.furnaces:
        return {}

    def of_every_line() -> dict[int, dict[str, float]]:
        builder = LookaheadBuilder(equipment, jobbing_demand(plant, equipment.operations), cycle, choices)
        return {line.id: builder.terms(line.key) for line in builder.lines if line.id}

    values = _values.get((state_of(plant), cycle, choices.model_dump_json()), of_every_line)
    return values if ids is None else {pk: values[pk] for pk in ids if pk in values}


def assemble(
    equipment: JobbingEquipment, demand: list[Demand], cycle: int, choices: Choices, held: Sequence[Demand] = ()
) -> Snapshot:
    """The snapshot of a plant that plans for the most value. It reads no database, so the outlook can use it too."""
    valuer = Valuer(equipment, cycle, choices)
    lines, items = [], []
    for line in demand:
        window = valuer.timing.window(line)
        facts = _line_facts(line, window, valuer.timing.why_waiting(line), valuer.terms(line, window))
        lines.append(facts)
        if facts["waits"] is None:
            items.append(_item(line, choices) | {"value": round(sum(facts["terms"].values()) / line.moulds, 4)})
    problem = _problem(equipment, cycle, choices, items)
    to_pour = [line for line in demand if line.moulds]
    return keep_promises(Snapshot(problem, lines, _facts(equipment, cycle)), equipment, cycle, to_pour, held)


def _for_dates(equipment: JobbingEquipment, demand: list[Demand], cycle: int, choices: Choices) -> Snapshot:
    builder = LookaheadBuilder(equipment, demand, cycle, choices)

    def item(line: Demand, saved: dict[str, float]) -> dict[str, Any]:
        return _item(line, choices) | builder.cycle_costs(line.key, sum(saved.values()))

    lines, items = [], []
    for line in demand:
        waits = builder.timing.why_waiting(line)
        if waits is None and (line.key not in builder.index or builder.earliest(line.key)):
            waits = "early"
        lines.append(_line_facts(line, builder.timing.window(line), waits, builder.terms(line.key)))
        if waits is None:
            items.append(item(line, lines[-1]["terms"]))
    problem = _problem(equipment, cycle, choices, items)
    due_now = [
        item(line, builder.terms(line.key))
        for line, window in zip(builder.lines, builder.windows, strict=True)
        if not line.id and window.slack == window.pattern_ready == 0
    ]
    newest = OrderLine.objects.filter(plant=equipment.plant).aggregate(last=Max("pk"))["last"]
    facts = {**_facts(equipment, cycle), "held": builder.held, "held_items": due_now, "newest_line": newest}
    return Snapshot(problem, lines, facts, builder.problem(problem["locked"]))


def _line_facts(line: Demand, window: Window, waits: str | None, weighted: dict[str, float]) -> LineFacts:
    return {
        **line.facts(waits, window.slack, weighted),
        "moulds": line.moulds,
        "mould_kg": line.mould_kg,
        "pieces_per_mould": line.pieces_per_mould,
        "scrap_pct": line.scrap_pct,
    }


def _item(line: Demand, choices: Choices) -> dict[str, Any]:
    return line.item_fields() | {"pin": choices.pins.get(line.key)}


def _problem(equipment: JobbingEquipment, cycle: int, choices: Choices, items: list[dict[str, Any]]) -> ProblemFile:
    problem = equipment.problem_file(cycle, choices.capacities) | {"items": items}
    return problem | {"locked": _locks(problem, choices)}


def _locks(problem: ProblemFile, choices: Choices) -> list[dict[str, Any]]:
    """The planner's locked heats, less whatever has since left the book or the plant."""
    furnaces = {furnace["id"] for furnace in problem["furnaces"]}
    left = {(item["id"], item["alloy"]): item["quantity"] for item in problem["items"]} if choices.locked else {}
    locks = []
    for heat in choices.locked:
        if heat.furnace in furnaces and heat.alloy in problem["alloys"]:
            pieces = {key: min(count, left.get((key, heat.alloy), 0)) for key, count in heat.items.items()}
            pieces = {key: count for key, count in pieces.items() if count}
            for key, count in pieces.items():
                left[key, heat.alloy] -= count
            locks.append({"furnace": heat.furnace, "alloy": heat.alloy, "items": pieces})
    return locks


def _facts(equipment: JobbingEquipment, cycle: int) -> CycleFacts:
    calendar = equipment.calendar
    return {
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
