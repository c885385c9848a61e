"""From a plant, its order book and a planner's choices to a `cycle` problem file."""

from collections.abc import Sequence
from typing import Any

from dss.choices import Choices
from dss.kinds import LineFacts, Snapshot
from dss.kinds.cycle.promises import keep_promises
from dss.kinds.cycle.shop import Shop
from dss.kinds.cycle.values import TERMS, Valuer
from dss.kinds.demand import Demand, held_demand, open_demand, require_open_line, why_waiting
from orders.models import Plant

__all__ = ["TERMS", "assemble", "build", "require_plannable"]


def build(plant: Plant, cycle: int, choices: Choices) -> Snapshot:
    require_plannable(plant, cycle)
    shop = Shop.of(plant)
    return assemble(shop, open_demand(plant, shop.operations), cycle, choices, held_demand(plant, shop.operations))


def require_plannable(plant: Plant, cycle: int) -> None:
    Shop.of(plant).require_furnace()
    require_open_line(plant)


def assemble(shop: Shop, demand: list[Demand], cycle: int, choices: Choices, held: Sequence[Demand] = ()) -> Snapshot:
    """Reads no database, so that later cycles can be tried on what earlier ones would leave."""
    valuer = Valuer(shop.plant, shop.calendar, cycle, choices)
    largest_kg = shop.largest_heat_kg()
    lines, items = [], []
    for line in demand:
        facts = _line_facts(line, valuer, why_waiting(line, valuer.work_starts, largest_kg))
        lines.append(facts)
        if facts["waits"] is None:
            items.append(_item(line, facts, choices.pins.get(line.key)))
    problem = shop.equipment(cycle, choices.capacities) | {"items": items}
    problem["locked"] = _locks(problem, choices)
    return keep_promises(Snapshot(problem, lines, _facts(shop, cycle)), shop, cycle, demand, held)


def _line_facts(line: Demand, valuer: Valuer, waits: str | None) -> LineFacts:
    return {
        **line.facts(waits, valuer.slack(line), valuer.terms(line)),
        "moulds": line.moulds,
        "mould_kg": line.mould_kg,
        "pieces_per_mould": line.pieces_per_mould,
        "scrap_pct": line.scrap_pct,
    }


def _item(line: Demand, facts: LineFacts, pin: str | None) -> dict[str, Any]:
    return {
        "id": line.key,
        "alloy": line.alloy,
        "weight_kg": line.mould_kg,
        "value": round(sum(facts["terms"].values()) / facts["moulds"], 4),
        "minutes": line.minutes,
        "quantity": facts["moulds"],
        "all_or_none": not line.partial,
        "pin": pin,
    }


def _locks(problem: dict[str, Any], choices: Choices) -> list[dict[str, Any]]:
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


def _facts(shop: Shop, cycle: int) -> dict[str, Any]:
    calendar = shop.calendar
    return {
        "delivery": calendar.delivery(cycle).isoformat(),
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
        "operations": {operation.code: operation.name or operation.code for operation in shop.operations},
        "colours": {alloy.code: alloy.colour for alloy in shop.alloys},
    }
