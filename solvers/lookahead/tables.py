"""A look-ahead problem as NumPy arrays, for its methods and proofs. Everything is numbered as the problem lists it."""

from functools import cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from solvers.core.sparse import SparseTable, sparse_table
from solvers.cycle.arrays import NONE, Flags, Floats, Ints, equipment_arrays, minutes_by_limit
from solvers.cycle.capacity import heats_for_most_metal
from solvers.lookahead.problem import Problem


class EquipmentByCycle(NamedTuple):
    """By furnace unless noted. Limits are exact, with none of the checker's tolerance, and costs are weighted.

    The limits are those of a cycle's `minute_limits` that can matter, and last the most metal that it can melt.
    """

    capacity_kg: Floats
    heat_cost: Floats
    economy: Floats
    last_alloy: Ints  # or NONE
    reactor: Ints
    melts: Flags  # [furnace, alloy]
    forbidden: Flags  # [from, to]
    economic: Flags  # [from, to]
    wash_alloy: int  # or NONE
    furnace_heats: Ints  # [cycle, furnace]; never above the reactor's
    reactor_heats: Ints  # [cycle, reactor]
    limits: Floats  # [cycle, limit]
    is_load: Flags  # by limit: whether it is part of a cycle's load, as all but tooling are
    minute_limit: Ints  # by limit but the last: its place in `minute_limits`
    spare_value: Floats  # [cycle, alloy]: off a heat's cost for each kg of its capacity; pieces pay for what they fill
    load_above: Floats  # [cycle, step]
    load_cost: Floats  # [cycle, step]

    @property
    def net_heat_cost(self) -> Floats:
        """[cycle, furnace, alloy]: a heat's cost, less the spare value of all its capacity."""
        return self.heat_cost[:, None] - self.capacity_kg[:, None] * self.spare_value[:, None]


class ItemTable(NamedTuple):
    """By item. The two tables of costs have one more column than there are cycles, for unplanned pieces."""

    alloy: Ints
    weight_kg: Floats
    quantity: Ints
    all_or_none: Flags
    pinned_in: Flags
    first: Ints  # the first cycle that may pour it, with its pin
    last_on_time: Ints
    needs: SparseTable  # [item, limit], for one piece
    piece_cost: Floats  # [item, cycle]: lateness, stock, premium and spare value taken, of a piece poured then
    finish_cost: Floats  # [item, cycle]: paid once, by the cycle of its last piece; it never falls
    split_cost: Floats
    partial_cost: Floats
    min_lot: Ints  # never above the quantity
    small_lot_cost: Floats


class _Minutes(NamedTuple):
    place: Ints  # by limit
    is_load: Flags
    by_cycle: Floats  # [cycle, limit]
    by_item: SparseTable  # [item, limit]


def _minutes(problem: Problem) -> _Minutes:
    """The limits on minutes that the whole book would pass in some cycle, or whose load costs something."""
    limits, tooling = problem.cycle_problem(0).minute_limits(), set(problem.tooling)
    place = {operation.id: at for at, operation in enumerate(problem.operations)}
    own = np.tile([float(operation.capacity_min) for operation in problem.operations], (len(problem.cycles), 1))
    for index, cycle in enumerate(problem.cycles):
        own[index, [place[name] for name in cycle.operations]] = list(cycle.operations.values())
    stages = [own[:, [place[name] for name in limit.operations]].sum(axis=1) for limit in limits if limit.is_stage]
    by_cycle = np.column_stack([own + [operation.exchange_min for operation in problem.operations], *stages])
    by_item = minutes_by_limit([item.minutes for item in problem.items], limits)
    wanted = by_item.column_sums([item.quantity for item in problem.items])
    is_load = np.array([limit.is_stage or limit.name not in tooling for limit in limits], dtype=bool)
    is_charged = is_load & (wanted > 0) & any(cycle.load_costs for cycle in problem.cycles)
    kept = np.flatnonzero((wanted > by_cycle.min(axis=0)) | is_charged)
    return _Minutes(kept, is_load[kept], by_cycle[:, kept], by_item.of_columns(kept))


def tables_of(problem: Problem) -> tuple[EquipmentByCycle, ItemTable]:
    minutes = _minutes(problem)
    return _equipment(problem, minutes), _item_table(problem, minutes.by_item)


def _equipment(problem: Problem, minutes: _Minutes) -> EquipmentByCycle:
    melting = problem.model_copy(update={"operations": []})
    cycles = [melting.cycle_problem(index) for index in range(len(problem.cycles))]
    first = equipment_arrays(cycles[0])
    capacity_kg = np.array([furnace.capacity_kg for furnace in problem.furnaces], dtype=float)
    reactor_heats = np.array([[each.max_heats for each in cycle.reactors] for cycle in cycles], dtype=np.int64)
    own_heats = [[10**9 if each.max_heats is None else each.max_heats for each in cycle.furnaces] for cycle in cycles]
    furnace_heats = np.minimum(np.array(own_heats, dtype=np.int64), reactor_heats[:, first.reactor])
    heats = np.array([heats_for_most_metal(first, *each) for each in zip(furnace_heats, reactor_heats, strict=True)])
    load_above, load_cost = np.zeros((2, len(cycles), max(len(cycle.load_costs) for cycle in problem.cycles)))
    for index, cycle in enumerate(problem.cycles):
        for step, each in enumerate(cycle.load_costs):
            load_above[index, step], load_cost[index, step] = each.above, each.cost
    return EquipmentByCycle(
        capacity_kg=capacity_kg,
        heat_cost=first.heat_cost * problem.melt_weight,
        economy=first.economy * problem.melt_weight,
        last_alloy=first.last_alloy,
        reactor=first.reactor,
        melts=first.melts,
        forbidden=first.forbidden,
        economic=first.economic,
        wash_alloy=NONE if problem.wash_alloy is None else problem.alloys.index(problem.wash_alloy),
        furnace_heats=np.ascontiguousarray(furnace_heats),
        reactor_heats=reactor_heats,
        limits=np.ascontiguousarray(np.column_stack([minutes.by_cycle, (heats * capacity_kg).sum(axis=1)])),
        is_load=np.append(minutes.is_load, True),
        minute_limit=minutes.place,
        spare_value=_spare_values(problem),
        load_above=load_above,
        load_cost=load_cost,
    )


def _item_table(problem: Problem, minutes: SparseTable) -> ItemTable:
    items, alloys = problem.items, {alloy: index for index, alloy in enumerate(problem.alloys)}

    @cache
    def ints(name: str) -> Ints:
        return np.array(list(map(attrgetter(name), items)), dtype=np.int64)

    @cache
    def floats(name: str) -> Floats:
        return np.array(list(map(attrgetter(name), items)), dtype=float)

    quantity, earliest, last_on_time = ints("quantity"), ints("earliest"), ints("last_on_time")
    alloy, premium = np.array([alloys[item.alloy] for item in items], dtype=np.int64), floats("premium")
    # The tables are large, so each step works in place and passes over the items that it leaves as they are.
    cycle, due = np.arange(len(problem.cycles) + 1.0), floats("due")[:, None]
    delay = np.maximum(cycle, np.maximum(earliest[:, None], due))
    delay -= due
    piece_cost = delay - delay[:, :1]
    piece_cost *= floats("late_cost")[:, None]
    piece_cost[:, 0] += np.maximum(0, -premium)
    piece_cost[premium > 0, 1:] += premium[premium > 0, None]
    early = int(np.clip(due.max(initial=0), 0, len(problem.cycles)))
    piece_cost[:, :early] += floats("holding_cost")[:, None] * np.maximum(0, due - cycle[:early])
    spare = _spare_values(problem).T[alloy]
    spare *= floats("weight_kg")[:, None]
    piece_cost[:, :-1] += spare
    piece_cost[:, -1] += floats("unplanned_cost") / np.maximum(1, quantity)
    finish_cost = np.square(delay, out=delay)
    finish_cost -= finish_cost[:, :1].copy()
    finish_cost *= floats("delay_cost")[:, None]
    promised = np.array([item.promised is not None for item in items], dtype=bool)
    missed_by = np.maximum(0, cycle - np.maximum(last_on_time, earliest)[promised, None])
    finish_cost[promised] += floats("promise_cost")[promised, None] * missed_by
    finish_cost[:, -1] += floats("unplanned_cost")
    finish_cost[quantity == 0] = 0.0
    row, column = np.append(minutes.row, np.arange(len(items))), np.append(minutes.column, [minutes.width] * len(items))
    needs = sparse_table(row, column, np.append(minutes.amount, floats("weight_kg")), len(items), minutes.width + 1)
    return ItemTable(
        alloy=alloy,
        weight_kg=floats("weight_kg"),
        quantity=quantity,
        all_or_none=ints("all_or_none").astype(bool),
        pinned_in=np.array([item.pin == "in" for item in items], dtype=bool),
        first=np.maximum(earliest, np.array([item.pin == "out" for item in items], dtype=np.int64)),
        last_on_time=last_on_time,
        needs=needs,
        piece_cost=piece_cost,
        finish_cost=finish_cost,
        split_cost=floats("split_cost"),
        partial_cost=floats("partial_cost"),
        min_lot=np.clip(ints("min_lot"), 1, np.maximum(1, quantity)),
        small_lot_cost=floats("small_lot_cost"),
    )


def _spare_values(problem: Problem) -> Floats:
    values = [[cycle.spare_values.get(alloy, 0.0) for alloy in problem.alloys] for cycle in problem.cycles]
    return np.array(values, dtype=float)
