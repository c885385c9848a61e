"""A cycle problem as NumPy arrays, with what its locked heats take already set aside.

Alloys, furnaces, reactors, items and locks are numbered as the problem lists them.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.base import TOLERANCE
from solvers.core.sparse import SparseTable, sparse_table
from solvers.cycle.problem import MinuteLimit, Problem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

NONE = -1
# Limits take in nearly all of the checker's tolerance. The rest absorbs the rounding of running sums.
TOLERANCE_USED = 0.999


class Equipment(NamedTuple):
    """The furnaces, reactors, alloy pairs and locked heats, by furnace unless noted."""

    capacity_kg: Floats
    heat_cost: Floats
    economy: Floats
    last_alloy: Ints  # or NONE
    max_heats: Ints  # locked heats included; never above the reactor's
    reactor: Ints
    melts: Flags  # [furnace, alloy]
    reactor_heats: Ints  # by reactor
    forbidden: Flags  # [from, to]
    economic: Flags  # [from, to]
    lock_furnace: Ints  # by lock
    lock_alloy: Ints  # by lock


class ItemArrays(NamedTuple):
    """The pieces outside locked heats, by item unless noted. Limits are those of `Problem.minute_limits`.

    Pouring any of an item's pieces costs `start_cost`, and `split_cost` for every heat that has some. Pouring them all
    gives `partial_cost` back.
    """

    alloy: Ints
    weight_kg: Floats
    value: Floats
    quantity: Ints  # 0 when pinned out
    all_or_none: Flags
    required: Flags  # pinned in, or all-or-none and begun in a locked heat
    minutes: SparseTable  # [item, limit]
    limit_min: Floats  # by limit; negative when the locked heats alone pass it
    locked_value: float  # net of the costs of cutting, as if nothing else were poured
    start_cost: Floats
    split_cost: Floats
    partial_cost: Floats


def equipment_arrays(problem: Problem) -> Equipment:
    alloys = {alloy: index for index, alloy in enumerate(problem.alloys)}
    reactors = {reactor.id: index for index, reactor in enumerate(problem.reactors)}
    furnaces = {furnace.id: index for index, furnace in enumerate(problem.furnaces)}
    reactor = _ints([reactors[furnace.reactor] for furnace in problem.furnaces])
    reactor_heats = _ints([each.max_heats for each in problem.reactors])
    own_heats = _ints([10**9 if furnace.max_heats is None else furnace.max_heats for furnace in problem.furnaces])
    melts = [[each.alloys is None or alloy in each.alloys for alloy in alloys] for each in problem.furnaces]
    return Equipment(
        capacity_kg=tolerant(_floats([furnace.capacity_kg for furnace in problem.furnaces])),
        heat_cost=_floats([furnace.heat_cost for furnace in problem.furnaces]),
        economy=_floats([furnace.economy for furnace in problem.furnaces]),
        last_alloy=_ints([alloys.get(furnace.last_alloy or "", NONE) for furnace in problem.furnaces]),
        max_heats=np.minimum(own_heats, reactor_heats[reactor]),
        reactor=reactor,
        melts=np.array(melts, dtype=np.bool_).reshape(len(furnaces), len(alloys)),
        reactor_heats=reactor_heats,
        forbidden=_pair_matrix(problem.forbidden, alloys),
        economic=_pair_matrix(problem.economic, alloys),
        lock_furnace=_ints([furnaces[heat.furnace] for heat in problem.locked]),
        lock_alloy=_ints([alloys[heat.alloy] for heat in problem.locked]),
    )


def item_arrays(problem: Problem) -> ItemArrays:
    alloys = {alloy: index for index, alloy in enumerate(problem.alloys)}
    items = problem.items
    in_locks = locked_pieces(problem)
    locked = _ints([in_locks.get(item.id, 0) for item in items])
    wanted = _ints([0 if item.pin == "out" else item.quantity for item in items])
    all_or_none = np.array([item.all_or_none for item in items], dtype=np.bool_)
    pinned_in = np.array([item.pin == "in" for item in items], dtype=np.bool_)
    value = _floats([item.value for item in items])
    limits = problem.minute_limits()
    minutes = minutes_by_limit([item.minutes for item in items], limits)
    split_cost = _floats([item.split_cost for item in items]) * (wanted > 1)
    partial_cost = _floats([item.partial_cost for item in items]) * (wanted > 1) * ~(all_or_none | pinned_in)
    in_heats = locked_heats(problem)
    splits = _ints([max(in_heats.get(item.id, 0) - 1, 0) for item in items])
    cutting_cost = split_cost * splits + partial_cost * ((locked > 0) & (locked < wanted))
    return ItemArrays(
        alloy=_ints([alloys[item.alloy] for item in items]),
        weight_kg=_floats([item.weight_kg for item in items]),
        value=value,
        quantity=np.maximum(wanted - locked, 0),
        all_or_none=all_or_none,
        required=(pinned_in | (all_or_none & (locked > 0))) & (wanted > locked),
        minutes=minutes,
        limit_min=tolerant(_floats([limit.minutes for limit in limits])) - minutes.column_sums(locked),
        locked_value=float((value * locked - cutting_cost).sum()),
        start_cost=np.where(locked > 0, 0.0, partial_cost - split_cost),
        split_cost=split_cost,
        partial_cost=partial_cost,
    )


def locked_pieces(problem: Problem) -> Counter[str]:
    pieces: Counter[str] = Counter()
    for heat in problem.locked:
        pieces.update(heat.items)
    return pieces


def locked_heats(problem: Problem) -> Counter[str]:
    """By item id, the number of locked heats that pour it."""
    return Counter(item for heat in problem.locked for item, pieces in heat.items.items() if pieces)


def has_cutting_costs(items: ItemArrays) -> bool:
    return bool(items.split_cost.any() or items.partial_cost.any())


def minutes_by_limit(minutes: list[dict[str, float]], limits: list[MinuteLimit]) -> SparseTable:
    """[item, limit]: what one piece takes of each limit, given each item's minutes by operation."""
    own = {limit.name: index for index, limit in enumerate(limits) if not limit.is_stage}
    stage = np.full(len(limits), NONE)
    for index, limit in enumerate(limits):
        if limit.is_stage:
            stage[[own[operation] for operation in limit.operations]] = index
    item = np.repeat(np.arange(len(minutes)), _ints([len(each) for each in minutes]))
    column = _ints([own[operation] for each in minutes for operation in each])
    amount = _floats([taken for each in minutes for taken in each.values()])
    shared = stage[column] != NONE
    cells, cell = np.unique(item[shared] * len(limits) + stage[column[shared]], return_inverse=True)
    stage_item, stage_column = np.divmod(cells, max(len(limits), 1))
    amount = np.append(amount, np.bincount(cell, amount[shared], len(cells)))
    return sparse_table(np.append(item, stage_item), np.append(column, stage_column), amount, len(minutes), len(limits))


def tolerant(limits: Floats) -> Floats:
    """The limits that a method may fill to: the stated ones, plus nearly all of the checker's tolerance."""
    return limits + TOLERANCE_USED * (TOLERANCE * np.maximum(1.0, limits))


def _pair_matrix(pairs: list[list[str]], alloys: dict[str, int]) -> Flags:
    matrix = np.zeros((len(alloys), len(alloys)), dtype=np.bool_)
    for before, after in pairs:
        matrix[alloys[before], alloys[after]] = True
    return matrix


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _floats(values: list[float]) -> Floats:
    return np.array(values, dtype=np.float64)
