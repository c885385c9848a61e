"""The daily checker. It shares no code with the methods, so that it cannot share their mistakes."""

from collections.abc import Iterator
from math import fsum

from solvers.core.base import Verdict, within
from solvers.core.errors import Message
from solvers.daily.plan import Heat, Plan
from solvers.daily.problem import Furnace, Item, Problem
from solvers.rolling.periods import forbidden_backlog, stock_costs

Items = dict[str, Item]
Furnaces = dict[str, Furnace]


def check(problem: Problem, plan: Plan) -> Verdict:
    items = {item.id: item for item in problem.items}
    furnaces = {furnace.id: furnace for furnace in problem.furnaces}
    periods = [period.id for period in problem.periods]
    if unknown := list(_unknown_ids(plan, set(periods), furnaces, items)):
        return Verdict(0.0, unknown)
    made = made_by_period(problem, plan)
    broken = [
        *_heat_contents(plan, furnaces, items),
        *_hours(problem, plan, furnaces),
        *(short for item in problem.items for short in forbidden_backlog(item, made[item.id], periods)),
    ]
    stock = [stock_costs(item, made[item.id]) for item in problem.items]
    costs = {
        "holding_cost": fsum(holding for holding, _ in stock),
        "backlog_cost": fsum(backlog for _, backlog in stock),
        "heat_cost": fsum(furnaces[heat.furnace].heat_cost for heat in plan.heats),
    }
    unused_kg = fsum(max(0.0, furnaces[heat.furnace].capacity_kg - _load_kg(heat, items)) for heat in plan.heats)
    return Verdict(fsum(costs.values()), broken, {"unused_kg": round(unused_kg, 6), **costs})


def made_by_period(problem: Problem, plan: Plan) -> dict[str, list[int]]:
    """The pieces of each item that are poured in each period."""
    place = {period.id: index for index, period in enumerate(problem.periods)}
    made = {item.id: [0] * len(place) for item in problem.items}
    for heat in plan.heats:
        for item, count in heat.items.items():
            made[item][place[heat.period]] += count
    return made


def _load_kg(heat: Heat, items: Items) -> float:
    return fsum(items[item].weight_kg * count for item, count in heat.items.items())


def _unknown_ids(plan: Plan, periods: set[str], furnaces: Furnaces, items: Items) -> Iterator[Message]:
    alloys = {item.alloy for item in items.values()}
    for index, heat in enumerate(plan.heats):
        if heat.period not in periods:
            yield Message('heats[{index}]: there is no period "{period}".', index=index, period=heat.period)
        if heat.furnace not in furnaces:
            yield Message('heats[{index}]: there is no furnace "{furnace}".', index=index, furnace=heat.furnace)
        if heat.alloy not in alloys:
            yield Message('heats[{index}]: there is no alloy "{alloy}".', index=index, alloy=heat.alloy)
        for item in heat.items:
            if item not in items:
                yield Message('heats[{index}]: there is no item "{item}".', index=index, item=item)


def _heat_contents(plan: Plan, furnaces: Furnaces, items: Items) -> Iterator[Message]:
    numbers: dict[str, int] = {}
    for heat in plan.heats:
        number = numbers[heat.period] = numbers.get(heat.period, 0) + 1
        for item, count in heat.items.items():
            if count and items[item].alloy != heat.alloy:
                yield Message(
                    "Heat {heat} of {period} melts {alloy}, but {item} needs {needed}.",
                    heat=number,
                    period=heat.period,
                    alloy=heat.alloy,
                    item=item,
                    needed=items[item].alloy,
                )
        load_kg, capacity_kg = _load_kg(heat, items), furnaces[heat.furnace].capacity_kg
        if not within(load_kg, capacity_kg):
            yield Message(
                "Heat {heat} of {period} pours {load} kg, {excess} kg over the {capacity} kg of furnace {furnace}.",
                heat=number,
                period=heat.period,
                load=load_kg,
                excess=load_kg - capacity_kg,
                capacity=capacity_kg,
                furnace=heat.furnace,
            )


def _hours(problem: Problem, plan: Plan, furnaces: Furnaces) -> Iterator[Message]:
    for period in problem.periods:
        hours = fsum(furnaces[heat.furnace].heat_hours for heat in plan.heats if heat.period == period.id)
        if not within(hours, period.hours):
            yield Message(
                "The heats of {period} take {hours} h, {excess} h over its {limit} h.",
                period=period.id,
                hours=hours,
                excess=hours - period.hours,
                limit=period.hours,
            )
