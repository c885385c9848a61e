"""The look-ahead checker. Each cycle is held against the cycle checker; it shares no code with the methods."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import fsum

from solvers.core.base import Verdict
from solvers.core.errors import Message
from solvers.cycle import check as cycle_check
from solvers.cycle.plan import Plan as CyclePlan
from solvers.cycle.problem import Problem as CycleProblem
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Item, Problem

# An item's pieces in one heat: the cycle's index, and the count.
Lot = tuple[int, int]
COSTS = ("melting", "lateness", "stock", "whole_items", "premiums", "load", "spare", "unplanned")


def check(problem: Problem, plan: Plan) -> Verdict:
    """The figures are the `COSTS` that make up the objective, and `late_items`."""
    if unknown := list(_unknown_cycles(problem, plan)):
        return Verdict(0.0, unknown)
    items, heats_by_cycle = {item.id: item for item in problem.items}, {each.id: each.heats for each in plan.cycles}
    costs, broken, last_alloys = dict.fromkeys(COSTS, 0.0), [], dict[str, str]()
    sizes = {furnace.id: furnace.capacity_kg for furnace in problem.furnaces}
    lots: dict[str, list[Lot]] = defaultdict(list)
    place, tooling = {operation.id: at for at, operation in enumerate(problem.operations)}, set(problem.tooling)
    exchanging = {at for at, operation in enumerate(problem.operations) if operation.exchange_min > 0}
    any_cycle = problem.cycle_problem(0)
    for index, cycle in enumerate(problem.cycles):
        heats = heats_by_cycle.get(cycle.id, [])
        if index and not heats:
            continue
        named = {name for heat in heats for name in heat.items if name in items}
        if not index:
            named |= {item.id for item in problem.items if item.pin == "in"}
        own = {name: items[name] for name in sorted(named)}
        if index:  # A pin speaks of the first cycle alone.
            own |= {name: item.model_copy(update={"pin": None}) for name, item in own.items() if item.pin}
        poured = CyclePlan.model_construct(heats=heats)
        if unknown := list(cycle_check.unknown_ids(any_cycle, poured, own)):
            broken += [_in_cycle(cycle.id, rule) for rule in unknown]
            continue
        pieces = cycle_check.pieces_poured(poured)
        minutes = cycle_check.minutes_used(pieces, own)
        # An operation that no item here needs can be neither passed nor loaded.
        needed = sorted(exchanging.union(place[name] for name in minutes))
        in_use = problem.model_copy(update={"operations": [problem.operations[at] for at in needed]})
        single = in_use.cycle_problem(index, (), last_alloys)
        if rules := cycle_check.broken_rules(single, poured, own, pieces, minutes):
            broken += [_in_cycle(cycle.id, rule) for rule in rules]
            continue
        costs["melting"] += problem.melt_weight * cycle_check.melt_cost(single, poured)
        if cycle.load_costs:
            metal_kg = fsum(items[name].weight_kg * count for name, count in pieces.items())
            load = _load(single, metal_kg, minutes, tooling)
            costs["load"] += fsum(each.cost * max(0.0, load - each.above) for each in cycle.load_costs)
        for heat in heats:
            spare_kg = sizes[heat.furnace] - fsum(items[name].weight_kg * count for name, count in heat.items.items())
            costs["spare"] -= cycle.spare_values.get(heat.alloy, 0.0) * spare_kg
            last_alloys[heat.furnace] = heat.alloy
            for name, count in heat.items.items():
                if count:
                    lots[name].append((index, count))
    late_items = 0
    for item in problem.items:
        own_lots = lots[item.id]
        count = sum(count for _, count in own_lots)
        broken += _item_rules(problem, item, own_lots, count)
        late_items += _charge(item, own_lots, max(0, item.quantity - count), len(problem.cycles), costs)
    return Verdict(fsum(costs.values()), broken, costs | {"late_items": late_items})


def _unknown_cycles(problem: Problem, plan: Plan) -> Iterator[Message]:
    known, listed = {cycle.id for cycle in problem.cycles}, Counter(cycle.id for cycle in plan.cycles)
    for name, count in listed.items():
        if name not in known:
            yield Message('There is no cycle "{cycle}".', cycle=name)
        elif count > 1:
            yield Message("Cycle {cycle} is listed more than once.", cycle=name)


def _in_cycle(cycle_id: str, rule: Message) -> Message:
    return Message("Cycle {cycle}: {rule}", cycle=cycle_id, rule=str(rule))


def _load(cycle: CycleProblem, metal_kg: float, minutes: dict[str, float], tooling: set[str]) -> float:
    """The largest share used of an operation, of a stage's shared time, or of the most metal that can be melted."""
    amounts = [(metal_kg, _most_metal_kg(cycle))]
    stages: dict[str, tuple[float, float]] = {}
    for operation in (each for each in cycle.operations if each.id not in tooling):
        used = minutes.get(operation.id, 0.0)
        amounts.append((used, operation.capacity_min + operation.exchange_min))
        if operation.exchange_min > 0:
            before = stages.get(operation.stage, (0.0, 0.0))
            stages[operation.stage] = (before[0] + used, before[1] + operation.capacity_min)
    return max((used / limit for used, limit in (*amounts, *stages.values()) if limit > 0), default=0.0)


def _most_metal_kg(cycle: CycleProblem) -> float:
    total, left = 0.0, {reactor.id: reactor.max_heats for reactor in cycle.reactors}
    for furnace in sorted(cycle.furnaces, key=lambda furnace: -furnace.capacity_kg):
        heats = left[furnace.reactor] if furnace.max_heats is None else min(furnace.max_heats, left[furnace.reactor])
        left[furnace.reactor] -= heats
        total += heats * furnace.capacity_kg
    return total


def _item_rules(problem: Problem, item: Item, lots: list[Lot], count: int) -> Iterator[Message]:
    if count > item.quantity:
        figures: dict[str, str | int] = {"item": item.id, "count": count, "quantity": item.quantity}
        yield Message("{item} is poured {count} times, but its quantity is {quantity}.", **figures)
    if lots and lots[0][0] < item.earliest:
        yield Message(
            "{item} is poured in cycle {cycle}, but may not be before cycle {first}.",
            item=item.id,
            cycle=problem.cycles[lots[0][0]].id,
            first=problem.cycles[item.earliest].id,
        )


def _charge(item: Item, lots: list[Lot], left: int, cycles: int, costs: dict[str, float]) -> bool:
    """Add an item's costs, and say whether it is late. The pieces `left` count as poured just after the last cycle."""
    due, quantity = item.due, item.quantity
    if not quantity:
        return False
    finish, unavoidable = cycles if left else lots[-1][0], max(0, item.earliest - due)
    late, early, first, small = left * (max(0, cycles - due) - unavoidable), 0, 0, 0
    for at, count in lots:
        late += count * ((at - due if at > due else 0) - unavoidable)
        early += count * (due - at) if at < due else 0
        first += 0 if at else count
        small += count < quantity and count < item.min_lot
    costs["lateness"] += item.late_cost * late
    costs["lateness"] += item.delay_cost * (max(0, finish - due) ** 2 - unavoidable**2)
    if item.promised is not None:
        costs["lateness"] += item.promise_cost * max(0, finish - max(item.promised, item.earliest))
    costs["stock"] += item.holding_cost * early
    costs["premiums"] += item.premium * (quantity - first) if item.premium > 0 else -item.premium * first
    if len(lots) > 1:
        costs["whole_items"] += item.split_cost * (len(lots) - 1) + item.partial_cost * (len(dict(lots)) - 1)
    if small:
        costs["whole_items"] += item.small_lot_cost * small
    if left:
        costs["unplanned"] += item.unplanned_cost * (1 + left / quantity)
    return bool(left) or finish > item.last_on_time
