"""A plan under search, as the arrays that the kernels change in place.

A furnace's heats form one linked list through all the cycles. A wash between two forbidden alloys is not in the list:
it is counted, and paid for, in the cycle of the heat after it. A wash that ends a cycle is listed, as an empty heat.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import RngState
from solvers.cycle.arrays import NONE, Flags, Floats, Ints, tolerant
from solvers.lookahead.tables import EquipmentByCycle, ItemTable

Records = NDArray[np.void]

PLAIN, ECONOMIC, FORBIDDEN = 0, 1, 2
MOST_HEATS = 100_000
# The most items and heats that one move handles.
MOST_TAKEN = 400


def _record(ints: str, floats: str = "") -> np.dtype[np.void]:
    return np.dtype([*((name, np.int64) for name in ints.split()), *((name, np.float64) for name in floats.split())])


# `left` pieces are in no heat. In the first cycle, a piece outside `earlier_furnace` costs `move_cost`.
ITEM = _record(
    "alloy quantity left all_or_none first last on_time min_lot first_lot earlier_furnace taken first_need end_need",
    "weight_kg split_cost partial_cost small_lot_cost move_cost cost",
)
ITEM_COST = _record("", "piece finish")
# `capacity_kg` is its `size_kg` with the tolerance.
FURNACE = _record("reactor last_alloy first_heat", "size_kg capacity_kg heat_cost economy")
# A furnace's or a reactor's heats in one cycle. Only a furnace has `first_heat`.
HEAT_COUNT = _record("limit used first_heat")
# `size_inverse` is 0 for a limit that is no part of the load.
LIMIT = _record("", "free size_inverse used")
NEED = _record("limit", "amount")
LOAD_STEP = _record("", "above cost")
# `before` and `after` are its neighbours in the furnace, and `next` the next heat of its alloy in its cycle.
HEAT = _record("cycle furnace alloy before after next first_lot locked touched", "kg")
# An item's pieces in one heat.
LOT = _record("item heat count next_of_item next_in_heat")
# One step of the current move, which can be undone.
ENTRY = _record("action heat item count cycle furnace before")
TAKEN = _record("item", "key old_cost")
# `change` is what the move under way has added to the cost, and `over` the heats that are beyond their limits.
TOTALS = _record("over entries free_heat free_lot taken touched wash_alloy", "cost change tie_break")


class SearchState(NamedTuple):
    totals: Records  # one record
    items: Records
    needs: Records  # of one piece; an item's are those from its `first_need` to its `end_need`
    item_costs: Records  # [item, cycle], and a last column for unplanned pieces
    furnaces: Records
    melts: Flags  # [furnace, alloy]
    rules: NDArray[np.int8]  # [from, to]
    heat_counts: Records  # [cycle, furnace], and then the reactors
    limits: Records  # [cycle, limit]
    load_limits: Ints  # those that are part of the load; none if load is free
    loads: Floats  # by cycle
    spare_value: Floats  # [cycle, alloy]
    load_steps: Records  # [cycle, step]
    heats: Records
    heats_of_alloy: Ints  # [cycle, alloy]: the first
    lots: Records
    journal: Records
    taken: Records
    touched: Ints
    rng: RngState


def empty_state(
    equipment: EquipmentByCycle, table: ItemTable, given_heats: int, given_lots: int, rng: RngState
) -> SearchState:
    """A state with no heats. Its arrays have room for a given plan, and for the heats that a search may add."""
    cycles, furnace_count = equipment.furnace_heats.shape
    smallest_kg = np.maximum(equipment.capacity_kg.min(initial=np.inf), table.weight_kg).clip(1e-9)
    wanted = 2 * np.ceil(2 * table.weight_kg * table.quantity / smallest_kg + 1).sum()
    heat_count = given_heats + 4 + int(min(equipment.reactor_heats.sum(), wanted, MOST_HEATS))
    lot_count = given_lots + 2 * len(table.alloy) + 4 * heat_count
    heats, lots = np.zeros(heat_count, HEAT), np.zeros(lot_count, LOT)
    heats["cycle"], heats["next"] = NONE, np.append(np.arange(1, heat_count), NONE)
    lots["next_of_item"] = np.append(np.arange(1, lot_count), NONE)
    furnaces = _records(FURNACE, reactor=equipment.reactor + furnace_count, last_alloy=equipment.last_alloy)
    furnaces["capacity_kg"], furnaces["first_heat"] = tolerant(equipment.capacity_kg), NONE
    furnaces["heat_cost"], furnaces["economy"] = equipment.heat_cost, equipment.economy
    furnaces["size_kg"] = equipment.capacity_kg
    sizes, most_heats = equipment.limits, np.hstack([equipment.furnace_heats, equipment.reactor_heats])
    is_load = equipment.is_load & equipment.load_cost.any()
    totals = np.zeros(1, TOTALS)
    totals["wash_alloy"], totals["tie_break"] = equipment.wash_alloy, 1e-6 * equipment.heat_cost.max(initial=100.0)
    return SearchState(
        totals=totals,
        items=_items(table, cycles),
        needs=_records(NEED, limit=table.needs.column, amount=table.needs.amount),
        item_costs=_records(ITEM_COST, piece=table.piece_cost, finish=table.finish_cost),
        furnaces=furnaces,
        melts=equipment.melts,
        rules=np.where(equipment.forbidden, FORBIDDEN, np.where(equipment.economic, ECONOMIC, PLAIN)).astype(np.int8),
        heat_counts=_records(HEAT_COUNT, limit=most_heats, first_heat=NONE),
        limits=_records(LIMIT, free=tolerant(sizes), size_inverse=is_load / np.where(sizes > 0, sizes, np.inf)),
        load_limits=np.flatnonzero(is_load),
        loads=np.zeros(cycles),
        spare_value=equipment.spare_value,
        load_steps=_records(LOAD_STEP, above=equipment.load_above, cost=equipment.load_cost),
        heats=heats,
        heats_of_alloy=np.full((cycles, equipment.melts.shape[1]), NONE, dtype=np.int64),
        lots=lots,
        journal=np.zeros(4 * lot_count + 16 * heat_count + 16 * MOST_TAKEN, ENTRY),
        taken=np.zeros(MOST_TAKEN, TAKEN),
        touched=np.zeros(MOST_TAKEN, dtype=np.int64),
        rng=rng,
    )


def copied(state: SearchState) -> SearchState:
    """A copy that shares with the original the scratch space and the arrays that no move changes."""
    changing = ("totals", "items", "furnaces", "heat_counts", "limits", "loads", "heats", "heats_of_alloy", "lots")
    return state._replace(
        **{name: getattr(state, name).view(np.uint8).copy().view(getattr(state, name).dtype) for name in changing}
    )


def _items(table: ItemTable, cycles: int) -> Records:
    same = ("alloy", "quantity", "all_or_none", "first", "min_lot", "weight_kg", "split_cost", "partial_cost")
    return _records(
        ITEM,
        **{name: getattr(table, name) for name in same},
        small_lot_cost=table.small_lot_cost,
        left=table.quantity,
        last=np.where(table.pinned_in, 0, cycles - 1),
        on_time=table.last_on_time,
        first_lot=NONE,
        first_need=table.needs.starts[:-1],
        end_need=table.needs.starts[1:],
        earlier_furnace=NONE,
    )


def _records(dtype: np.dtype[np.void], **columns: np.ndarray | int) -> Records:
    records = np.zeros(np.shape(next(iter(columns.values()))), dtype)
    for name, column in columns.items():
        records[name] = column
    return records
