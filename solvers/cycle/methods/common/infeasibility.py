"""Why a cycle has no plan: the conflicts between pins, locks and limits that show without a search."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.cycle.arrays import Floats, Ints, equipment_arrays, item_arrays, locked_pieces
from solvers.cycle.capacity import largest_furnace_kg, loosened, most_melted_kg
from solvers.cycle.check import check
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

MOST_NAMED = 12


@dataclass(frozen=True)
class Obstacle:
    reason: Message
    pins: list[str]  # the fewest pins that raise it


def pins_only(problem: Problem, pins: set[str] | None = None) -> Problem:
    """The question whether the locks and these pins (by default all) can hold: no other item, and no costs."""
    locked = locked_pieces(problem)
    free = {"value": 0.0, "split_cost": 0.0, "partial_cost": 0.0}
    items = [
        item.model_copy(update={**free, "pin": item.pin if pins is None or item.id in pins else None})
        for item in problem.items
        if item.id in locked or (item.pin == "in" and (pins is None or item.id in pins))
    ]
    furnaces = [furnace.model_copy(update={"heat_cost": 0.0, "economy": 0.0}) for furnace in problem.furnaces]
    return problem.model_copy(update={"items": items, "furnaces": furnaces})


def obstacles(problem: Problem) -> list[Obstacle]:
    problem = pins_only(problem)
    return list(_broken_locks(problem)) or list(_overloads(problem))


def plain_conflicts(problem: Problem) -> list[Message]:
    """The conflicts that show without a search. Each proves that there is no plan."""
    return [obstacle.reason for obstacle in obstacles(problem)]


def report_infeasible(problem: Problem, search: Search[Plan]) -> None:
    """Record a solver's proof that there is no plan."""
    search.prove_infeasible(*(plain_conflicts(problem) or [describe(problem, pinned_in(problem))]))


def pinned_in(problem: Problem) -> list[str]:
    return [item.id for item in problem.items if item.pin == "in"]


def describe(problem: Problem, pins: list[str]) -> Message:
    """Why a problem has no plan, when no single limit is the cause."""
    heats = sum(reactor.max_heats for reactor in problem.reactors)
    if not pins:
        return Message(
            "The locked heats of {furnaces} cannot be kept within {heats} heats: they need wash heats between "
            "forbidden alloys, or heats for the rest of their all-or-none items.",
            furnaces=listed(list(dict.fromkeys(lock.furnace for lock in problem.locked))),
            heats=heats,
        )
    items = [item for item in problem.items if item.id in pins]
    return Message(
        "These pinned items cannot all be poured: {items}. Their {weight} kg of {alloys}, with any wash heats, do not "
        "fit the furnaces in {heats} heats ({locks} locked).",
        items=listed(pins),
        weight=float(sum(item.weight_kg * item.quantity for item in items)),
        alloys=listed(list(dict.fromkeys(item.alloy for item in items))),
        heats=heats,
        locks=len(problem.locked),
    )


def listed(ids: list[str]) -> str:
    return ", ".join(ids[:MOST_NAMED]) + (f", … (+{len(ids) - MOST_NAMED})" if len(ids) > MOST_NAMED else "")


def _broken_locks(problem: Problem) -> Iterator[Obstacle]:
    """The rules that the locked heats break, and that no further heat could mend."""
    locked = locked_pieces(problem)
    items = [item.model_copy(update={"pin": None, "all_or_none": False}) for item in problem.items if item.id in locked]
    verdict = check(problem.model_copy(update={"items": items, "forbidden": []}), Plan(heats=problem.locked))
    if verdict.broken:
        yield Obstacle(Message("The locked heats alone break a rule."), [])
        yield from (Obstacle(reason, []) for reason in verdict.broken[:MOST_NAMED])
    for item in problem.items:
        if item.pin == "out" and locked[item.id]:
            reason = Message(
                "{item} is pinned out, but locked heats pour {count} of it.", item=item.id, count=locked[item.id]
            )
            yield Obstacle(reason, [item.id])


def _overloads(problem: Problem) -> Iterator[Obstacle]:
    equipment, items = loosened(problem, equipment_arrays(problem), item_arrays(problem))
    pieces = items.quantity * items.required
    largest_kg = largest_furnace_kg(equipment)[items.alloy]
    too_heavy = np.flatnonzero(items.required & (items.weight_kg > largest_kg))
    for index in too_heavy[:MOST_NAMED]:
        yield _too_heavy(problem, int(index), float(largest_kg[index]))
    limits, users = problem.minute_limits(), items.minutes.transposed()
    for limit in np.flatnonzero(items.minutes.column_sums(pieces) > items.limit_min).tolist():
        needing, minutes = users.cells(limit)
        places, excess = _fewest_over(minutes * pieces[needing], items.limit_min[limit])
        culprits = needing[places]
        if len(culprits):
            reason = Message(
                "The items that must be poured need {excess} min more than {name} has. "
                "These alone are too many: {items}.",
                excess=excess,
                name=limits[limit].name,
                items=listed([problem.items[index].id for index in culprits]),
            )
            yield Obstacle(reason, _pins(problem, culprits))
    culprits, excess = _fewest_over(items.weight_kg * pieces, most_melted_kg(equipment))
    if len(culprits) and not len(too_heavy):
        reason = Message(
            "The items that must be poured weigh {excess} kg more than all the heats can melt. "
            "These alone are too many: {items}.",
            excess=excess,
            items=listed([problem.items[index].id for index in culprits]),
        )
        yield Obstacle(reason, _pins(problem, culprits))


def _too_heavy(problem: Problem, index: int, largest_kg: float) -> Obstacle:
    item = problem.items[index]
    if largest_kg < 0:
        reason = Message(
            "{item} must be poured, but no furnace has a heat left for {alloy}.", item=item.id, alloy=item.alloy
        )
    else:
        reason = Message(
            "{item} must be poured, but a piece weighs {weight} kg and the largest furnace with a heat for {alloy} "
            "holds {capacity} kg.",
            item=item.id,
            weight=item.weight_kg,
            alloy=item.alloy,
            capacity=_as_typed(largest_kg, largest_kg),
        )
    return Obstacle(reason, _pins(problem, np.array([index])))


def _fewest_over(amounts: Floats, limit: float) -> tuple[Ints, float]:
    """The fewest items that together pass a limit, or none if all fit, and how far all of them pass it."""
    order = np.argsort(-amounts, kind="stable")
    over = np.flatnonzero(np.cumsum(amounts[order]) > limit)
    return order[: over[0] + 1 if len(over) else 0], _as_typed(float(amounts.sum() - limit), limit)


def _as_typed(amount: float, limit: float) -> float:
    """Round away the tolerance that a limit of this size carries."""
    return round(amount, max(0, 5 - len(str(int(abs(limit)))))) or round(amount, 6)


def _pins(problem: Problem, indices: Ints) -> list[str]:
    return [problem.items[index].id for index in indices if problem.items[index].pin == "in"]
