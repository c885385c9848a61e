"""The cycle checker. It shares no code with the methods, so that it cannot share their mistakes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import fsum
from typing import Literal, Protocol

from solvers.core.base import Verdict, within
from solvers.core.errors import Message
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Operation, Problem


class RuledItem(Protocol):
    """What the rules ask of an item. A look-ahead's items have it too."""

    @property
    def id(self) -> str: ...
    @property
    def alloy(self) -> str: ...
    @property
    def weight_kg(self) -> float: ...
    @property
    def minutes(self) -> dict[str, float]: ...
    @property
    def quantity(self) -> int: ...
    @property
    def all_or_none(self) -> bool: ...
    @property
    def pin(self) -> Literal["in", "out"] | None: ...


Items = Mapping[str, RuledItem]


def check(problem: Problem, plan: Plan) -> Verdict:
    items = {item.id: item for item in problem.items}
    if unknown := list(unknown_ids(problem, plan, items)):
        return Verdict(0.0, unknown)
    pieces = pieces_poured(plan)
    broken = broken_rules(problem, plan, items, pieces, minutes_used(pieces, items))
    value = fsum(items[item].value * count for item, count in pieces.items())
    return Verdict(value - melt_cost(problem, plan) - cutting_cost(problem, plan), broken)


def broken_rules(
    problem: Problem, plan: Plan, items: Items, pieces: dict[str, int], minutes: dict[str, float]
) -> list[Message]:
    """For a plan with no `unknown_ids`, given its `pieces_poured` and `minutes_used`. `items` replace the problem's."""
    return [
        *_heat_contents(problem, plan, items),
        *_heat_counts(problem, plan),
        *_alloy_order(problem, plan),
        *_quantities(items, pieces),
        *_operations(problem, minutes),
        *_locks(problem, plan),
    ]


def pieces_poured(plan: Plan) -> dict[str, int]:
    pieces: dict[str, int] = {}
    for heat in plan.heats:
        for name, count in heat.items.items():
            pieces[name] = pieces.get(name, 0) + count
    return pieces


def minutes_used(pieces: dict[str, int], items: Items) -> dict[str, float]:
    """By operation, of those that the pieces name."""
    load: dict[str, float] = defaultdict(float)
    for item, count in pieces.items():
        for name, minutes in items[item].minutes.items():
            load[name] += minutes * count
    return dict(load)


def cutting_cost(problem: Problem, plan: Plan) -> float:
    """The `split_cost` of each heat beyond an item's first, and the `partial_cost` of each item poured in part."""
    lots: dict[str, list[int]] = defaultdict(list)
    for heat in plan.heats:
        for name, count in heat.items.items():
            if count:
                lots[name].append(count)
    return fsum(
        item.split_cost * (len(lots[item.id]) - 1) + item.partial_cost * (sum(lots[item.id]) < item.quantity)
        for item in problem.items
        if item.id in lots
    )


def melt_cost(problem: Problem, plan: Plan) -> float:
    """What the heats cost, less the economy of each economic pair."""
    economic = {tuple(pair) for pair in problem.economic}
    cost = 0.0
    for furnace in problem.furnaces:
        alloys = [heat.alloy for heat in plan.heats if heat.furnace == furnace.id]
        cost += furnace.heat_cost * len(alloys) - furnace.economy * sum(pair in economic for pair in pairwise(alloys))
    return cost


def unknown_ids(problem: Problem, plan: Plan, items: Items) -> Iterator[Message]:
    furnaces = {furnace.id for furnace in problem.furnaces}
    for index, heat in enumerate(plan.heats):
        if heat.furnace not in furnaces:
            yield Message('heats[{index}]: there is no furnace "{furnace}".', index=index, furnace=heat.furnace)
        if heat.alloy not in problem.alloys:
            yield Message('heats[{index}]: there is no alloy "{alloy}".', index=index, alloy=heat.alloy)
        for item in heat.items:
            if item not in items:
                yield Message('heats[{index}]: there is no item "{item}".', index=index, item=item)


def _heat_contents(problem: Problem, plan: Plan, items: Items) -> Iterator[Message]:
    for furnace in problem.furnaces:
        for number, heat in enumerate((heat for heat in plan.heats if heat.furnace == furnace.id), start=1):
            place: dict[str, str | int] = {"furnace": furnace.id, "heat": number, "alloy": heat.alloy}
            if furnace.alloys is not None and heat.alloy not in furnace.alloys:
                yield Message("Heat {heat} of {furnace} melts {alloy}, which that furnace may not melt.", **place)
            for item, count in heat.items.items():
                if count and items[item].alloy != heat.alloy:
                    yield Message(
                        "Heat {heat} of {furnace} melts {alloy}, but {item} needs {needed}.",
                        item=item,
                        needed=items[item].alloy,
                        **place,
                    )
            load_kg = fsum(items[item].weight_kg * count for item, count in heat.items.items())
            if not within(load_kg, furnace.capacity_kg):
                yield Message(
                    "Heat {heat} of {furnace} pours {load} kg, {excess} kg over its capacity of {capacity} kg.",
                    load=load_kg,
                    excess=load_kg - furnace.capacity_kg,
                    capacity=furnace.capacity_kg,
                    **place,
                )


def _heat_counts(problem: Problem, plan: Plan) -> Iterator[Message]:
    heats = Counter(heat.furnace for heat in plan.heats)
    for furnace in problem.furnaces:
        if furnace.max_heats is not None and heats[furnace.id] > furnace.max_heats:
            yield Message(
                "Furnace {furnace} has {heats} heats, but may have at most {limit}.",
                furnace=furnace.id,
                heats=heats[furnace.id],
                limit=furnace.max_heats,
            )
    for reactor in problem.reactors:
        count = sum(heats[furnace.id] for furnace in problem.furnaces if furnace.reactor == reactor.id)
        if count > reactor.max_heats:
            yield Message(
                "Reactor {reactor} has {heats} heats, but may have at most {limit}.",
                reactor=reactor.id,
                heats=count,
                limit=reactor.max_heats,
            )


def _alloy_order(problem: Problem, plan: Plan) -> Iterator[Message]:
    forbidden = {tuple(pair) for pair in problem.forbidden}
    for furnace in problem.furnaces:
        alloys = [furnace.last_alloy or "", *(heat.alloy for heat in plan.heats if heat.furnace == furnace.id)]
        for number, (before, alloy) in enumerate(pairwise(alloys), start=1):
            if (before, alloy) in forbidden:
                yield Message(
                    "Heat {heat} of {furnace} melts {alloy} straight after {before}, which is forbidden.",
                    heat=number,
                    furnace=furnace.id,
                    alloy=alloy,
                    before=before,
                )


def _quantities(items: Items, pieces: dict[str, int]) -> Iterator[Message]:
    for name, item in items.items():
        count = pieces.get(name, 0)
        if (not count and item.pin != "in") or (count == item.quantity and item.pin != "out"):
            continue
        figures: dict[str, str | int] = {"item": item.id, "count": count, "quantity": item.quantity}
        if count > item.quantity:
            yield Message("{item} is poured {count} times, but its quantity is {quantity}.", **figures)
        elif item.pin == "out":
            yield Message("{item} is pinned out, but the plan pours {count} of it.", **figures)
        elif item.pin == "in" and count < item.quantity:
            yield Message("{item} is pinned in, but the plan pours only {count} of {quantity}.", **figures)
        elif item.all_or_none and count < item.quantity:
            yield Message("{item} is all or none, but the plan pours only {count} of {quantity}.", **figures)


def _operations(problem: Problem, load: dict[str, float]) -> Iterator[Message]:
    for operation in problem.operations:
        limit = operation.capacity_min + operation.exchange_min
        if operation.id in load and not within(load[operation.id], limit):
            yield Message(
                "Operation {operation} needs {load} min, {excess} min over its limit of {limit} min.",
                operation=operation.id,
                load=load[operation.id],
                excess=load[operation.id] - limit,
                limit=limit,
            )
    stages: dict[str, list[Operation]] = defaultdict(list)
    for operation in problem.operations:
        if operation.exchange_min > 0:
            stages[operation.stage].append(operation)
    for stage, sharing in stages.items():
        used = fsum(load.get(operation.id, 0.0) for operation in sharing)
        limit = fsum(operation.capacity_min for operation in sharing)
        if not within(used, limit):
            yield Message(
                "The operations that exchange time in stage {stage} need {load} min, {excess} min over their "
                "{limit} min.",
                stage=stage,
                load=used,
                excess=used - limit,
                limit=limit,
            )


def _locks(problem: Problem, plan: Plan) -> Iterator[Message]:
    for furnace in problem.furnaces:
        # `in` consumes the iterator up to the match, so each lock is sought after the one before it.
        melted = (_contents(heat) for heat in plan.heats if heat.furnace == furnace.id)
        for number, lock in enumerate((heat for heat in problem.locked if heat.furnace == furnace.id), start=1):
            if _contents(lock) not in melted:
                yield Message(
                    "Locked heat {lock} of {furnace} ({alloy}) is missing, changed or out of order.",
                    lock=number,
                    furnace=furnace.id,
                    alloy=lock.alloy,
                )
                break


def _contents(heat: Heat) -> tuple[str, dict[str, int]]:
    return heat.alloy, {item: count for item, count in heat.items.items() if count}
