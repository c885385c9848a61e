"""What the proofs share: a look-ahead with its locked heats set aside, and each item as a liquid poured in shares."""

from typing import NamedTuple

import numpy as np

from solvers.core.base import TOLERANCE
from solvers.core.sparse import SparseTable
from solvers.cycle.arrays import Flags, Floats, Ints, locked_pieces
from solvers.lookahead.problem import Problem
from solvers.lookahead.tables import EquipmentByCycle, ItemTable, tables_of

# All of the checker's tolerance, and a little for rounding.
SLACK = 1.001 * TOLERANCE


class Shares(NamedTuple):
    """By item that has pieces outside the locked heats, unless noted. Every plan keeps within these limits.

    No plan costs less than `fixed_cost`, its heats, its load, and each share of an item times that cycle's `cost`.
    """

    equipment: EquipmentByCycle
    capacity_kg: Floats  # by furnace, with the tolerance
    locks: Ints  # [cycle, furnace, alloy]: locked heats
    furnace_heats: Ints  # [cycle, furnace]: heats that are not locked
    reactor_heats: Ints  # [cycle, reactor]: heats that are not locked
    room: Floats  # [cycle, limit]: what the locked heats leave
    load_per_unit: Floats  # [cycle, limit]: the load of one minute or kg; 0 where the limit is 0
    locked_load: Floats  # [cycle, limit]
    fixed_cost: float
    item: Ints  # its place in the problem
    alloy: Ints
    weight_kg: Floats
    quantity: Ints
    all_or_none: Flags
    last_on_time: Ints
    needs: SparseTable  # [item, limit], for all its pieces
    cost: Floats  # [item, cycle], and one more column for unplanned; infinite where it cannot be poured
    split_cost: Floats  # what it adds to `cost` where no heat holds it whole
    locked: Ints  # its other pieces

    @property
    def kg(self) -> Floats:
        return self.weight_kg * self.quantity

    @property
    def can_melt(self) -> Flags:
        """[cycle, furnace, alloy]: whether there is room for a heat that is not locked."""
        return (self.furnace_heats > 0)[:, :, None] & self.equipment.melts


def _loosened(limits: Floats) -> Floats:
    return limits + SLACK * np.maximum(1.0, limits)


def shares_of(problem: Problem, tables: tuple[EquipmentByCycle, ItemTable] | None = None) -> Shares:
    (equipment, table), in_locks = tables or tables_of(problem), locked_pieces(problem.cycle_problem(0))
    locked = np.array([in_locks.get(item.id, 0) for item in problem.items], dtype=np.int64)
    locks, furnace_heats, reactor_heats = _open_heats(problem, equipment)
    capacity_kg, limits = _loosened(equipment.capacity_kg), _loosened(equipment.limits)
    limits[:, -1] += SLACK * equipment.furnace_heats.sum(axis=1)
    locked_needs = np.zeros_like(limits)
    locked_needs[0] = table.needs.column_sums(locked)
    load_per_unit = (equipment.limits > 0) / limits

    item = np.flatnonzero(table.quantity > locked)
    quantity, alloy, weight_kg = (table.quantity - locked)[item], table.alloy[item], table.weight_kg[item]
    can_melt = (furnace_heats > 0)[:, :, None] & equipment.melts
    largest_kg = np.where(can_melt, capacity_kg[:, None], -1.0).max(axis=1, initial=-1.0).T
    possible = (np.arange(len(limits)) >= table.first[item, None]) & (weight_kg[:, None] <= largest_kg[alloy])
    least, room = table.needs.of_rows(item, np.where(table.all_or_none[item], quantity, 1)), limits - locked_needs
    large = np.flatnonzero(least.amount > room.min(axis=0)[least.column])
    for cycle, own_room in enumerate(room):
        possible[least.row[large[least.amount[large] > own_room[least.column[large]]]], cycle] = False

    # An item with unplanned pieces may be in fewer heats, but then pays at least this much more than its shares do.
    split_cost = np.minimum(table.split_cost[item], table.finish_cost[item, -1] - table.finish_cost[item, -2])
    per_heat = np.floor(largest_kg.max(axis=1)[alloy] / np.maximum(weight_kg, 1e-200))
    splits = np.ceil(quantity / np.maximum(per_heat, 1)) - 1 + (locked[item] > 0)
    cost = table.piece_cost[item] * quantity[:, None] + table.finish_cost[item]
    unavoidable = np.minimum(splits * split_cost, table.finish_cost[item, -1] - table.finish_cost[item, -2])
    cost[:, :-1] += unavoidable[:, None]
    cost[:, :-1][~possible] = np.inf
    required = (table.pinned_in | (table.all_or_none & (locked > 0)))[item]
    cost[required & possible[:, 0], 1:] = np.inf
    return Shares(
        equipment=equipment,
        capacity_kg=capacity_kg,
        locks=locks,
        furnace_heats=furnace_heats,
        reactor_heats=reactor_heats,
        room=room,
        load_per_unit=load_per_unit,
        locked_load=locked_needs * load_per_unit,
        fixed_cost=float((table.piece_cost[:, 0] * locked).sum()),
        item=item,
        alloy=alloy,
        weight_kg=weight_kg,
        quantity=quantity,
        all_or_none=table.all_or_none[item],
        last_on_time=table.last_on_time[item],
        needs=table.needs.of_rows(item, quantity),
        cost=cost,
        split_cost=np.where(splits == 0, split_cost, 0.0),
        locked=locked[item],
    )


def counting_late(shares: Shares, deadline: Ints) -> Shares:
    """The same limits, where heats and load are free and an item costs 1 unless it is poured by its `deadline`."""
    equipment, cycle = shares.equipment, np.arange(shares.cost.shape[1])
    is_late = (cycle > deadline[:, None]) | (cycle == cycle[-1])
    # A late item need not be poured at all, unless it is pinned.
    is_ruled_out = np.isinf(shares.cost) | (is_late & (cycle < cycle[-1]) & np.isfinite(shares.cost[:, -1:]))
    free = np.zeros_like(equipment.heat_cost)
    return shares._replace(
        equipment=equipment._replace(
            heat_cost=free,
            economy=free,
            spare_value=np.zeros_like(equipment.spare_value),
            economic=np.zeros_like(equipment.economic),
            load_above=equipment.load_above[:, :0],
            load_cost=equipment.load_cost[:, :0],
        ),
        fixed_cost=0.0,
        cost=np.where(is_ruled_out, np.inf, is_late),
        split_cost=np.zeros_like(shares.split_cost),
    )


def _open_heats(problem: Problem, equipment: EquipmentByCycle) -> tuple[Ints, Ints, Ints]:
    """The locked heats, and the heats that they leave to each furnace and to each reactor."""
    furnaces = [furnace.id for furnace in problem.furnaces]
    locks = np.zeros((len(problem.cycles), *equipment.melts.shape), dtype=np.int64)
    reactor_heats = equipment.reactor_heats.copy()
    for heat in problem.locked:
        furnace = furnaces.index(heat.furnace)
        locks[0, furnace, problem.alloys.index(heat.alloy)] += 1
        reactor_heats[0, equipment.reactor[furnace]] -= 1
    furnace_heats = np.minimum(equipment.furnace_heats - locks.sum(axis=2), reactor_heats[:, equipment.reactor])
    return locks, np.maximum(furnace_heats, 0), np.maximum(reactor_heats, 0)
