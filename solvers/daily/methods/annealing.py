"""Simulated annealing of the heats: how many each alloy gets, by period and furnace.

Alloys share nothing but the hours, so a move changes the cost of a few patterns only, and most were met before.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import Dice, below, kernel, step, uniform
from solvers.backends.mip.model import Floats, Indices
from solvers.daily.methods.book import Book, Packing
from solvers.daily.methods.packing import relax
from solvers.daily.methods.repacking import pack
from solvers.rolling.allocation import Network

MOST_CHANGES = 24
MEMORY_CELLS = 2**22
QUICK_MOVES_PER_HEAT = 60


class Memory(NamedTuple):
    """The patterns met so far, each in the slot of its hash. A later one may take an earlier one's slot."""

    key: Indices
    alloy: Indices  # -1 in an empty slot
    pattern: NDArray[np.int32]  # [slot, period, furnace]
    floor: Floats  # its cost if pieces could be cut
    cost: Floats  # that of its best packing, or infinity if it has not been packed


class Walk(NamedTuple):
    heats: Indices  # [alloy, period, furnace]
    best: Indices
    cost: Floats  # [alloy]
    best_cost: Floats
    totals: Floats  # the cost of `heats`, and of `best`
    price: Floats  # [alloy, period + 1]: where each alloy's next flow starts from
    hours_left: Floats  # [period]
    changes: Indices  # [entry, 4]: the alloy, period, furnace and sign of each part of the move being tried
    tried: Floats  # [entry]: the new cost of the entry's alloy, or NaN if an earlier entry has that alloy


def new_memory(book: Book) -> Memory:
    shape = book.most_heats.shape[1:]
    slots = min(2**17, MEMORY_CELLS // max(1, math.prod(shape))) + 1
    patterns = np.zeros((slots, *shape), dtype=np.int32)
    return Memory(np.zeros(slots, dtype=np.int64), np.full(slots, -1), patterns, np.zeros(slots), np.zeros(slots))


def new_walk(book: Book, heats: Indices, cost: Floats) -> Walk:
    return Walk(
        heats=heats.copy(),
        best=heats.copy(),
        cost=cost.copy(),
        best_cost=cost.copy(),
        totals=np.full(2, cost.sum()),
        price=np.zeros((len(heats), len(book.cost))),
        hours_left=book.hours - (heats * book.heat_hours).sum(axis=(0, 2)),
        changes=np.zeros((MOST_CHANGES, 4), dtype=np.int64),
        tried=np.zeros(MOST_CHANGES),
    )


@kernel
def recall(book: Book, net: Network, memory: Memory, alloy: int, pattern: Indices) -> int:
    """The pattern's slot. A new pattern is relaxed and entered."""
    key = np.uint64(alloy + 1) * np.uint64(0xD1B54A32D192ED03)
    for period in range(len(pattern)):
        for furnace in range(len(book.heat_cost)):
            key = (key ^ (key >> np.uint64(29)) ^ np.uint64(pattern[period, furnace])) * np.uint64(0x9E3779B97F4A7C15)
    slot = int(((key >> np.uint64(32)) * np.uint64(len(memory.key))) >> np.uint64(32))
    if memory.key[slot] != np.int64(key) or memory.alloy[slot] != alloy:
        memory.key[slot], memory.alloy[slot] = np.int64(key), alloy
        memory.floor[slot], memory.cost[slot] = relax(book, net, alloy, pattern), np.inf
        for period in range(len(pattern)):
            for furnace in range(len(book.heat_cost)):
                memory.pattern[slot, period, furnace] = pattern[period, furnace]
    return slot


@kernel
def anneal(
    book: Book, net: Network, packing: Packing, memory: Memory, walk: Walk, dice: Dice, temperature: float, moves: int
) -> None:
    for _ in range(moves):
        entries = _move(book, walk, dice)
        allowance = -temperature * math.log(uniform(dice))
        if _is_allowed(book, packing, walk, entries) and _costs_less(
            book, net, packing, memory, walk, dice, entries, allowance
        ):
            _accept(walk, entries)
        else:
            for entry in range(entries):
                alloy, period, furnace = walk.changes[entry, 0], walk.changes[entry, 1], walk.changes[entry, 2]
                _change(book, walk, entry, (alloy, period, furnace, -walk.changes[entry, 3]))


@step
def _change(book: Book, walk: Walk, entry: int, change: tuple[int, int, int, int]) -> int:
    alloy, period, furnace, sign = change
    for field in range(4):
        walk.changes[entry, field] = change[field]
    walk.heats[alloy, period, furnace] += sign
    walk.hours_left[period] -= sign * book.heat_hours[furnace]
    return entry + 1


@step
def _any_heat(walk: Walk, dice: Dice, period: int) -> tuple[int, int]:
    """The alloy and furnace of one of the period's heats, or -1 if it has none."""
    alloys, _, furnaces = walk.heats.shape
    chosen, met = (-1, -1), 0
    for alloy in range(alloys):
        for furnace in range(furnaces):
            if walk.heats[alloy, period, furnace]:
                met += 1
                chosen = (alloy, furnace) if below(dice, met) == 0 else chosen
    return chosen


@step
def _move(book: Book, walk: Walk, dice: Dice) -> int:
    """Take a heat away, add one, or both; then make room, by moving other heats or dropping them."""
    alloys, periods, furnaces = walk.heats.shape
    origin, kind, entries = below(dice, periods), below(dice, 10), 0
    alloy, furnace = _any_heat(walk, dice, origin)
    if alloy >= 0 and kind < 8:
        entries = _change(book, walk, entries, (alloy, origin, furnace, -1))
        if kind == 0:
            return entries
    if alloy < 0 or kind == 1 or kind == 9:
        alloy = below(dice, alloys)
    if furnace < 0 or below(dice, 3) == 0:
        furnace = below(dice, furnaces)
    target = (
        origin
        if kind < 3
        else min(periods - 1, max(0, origin + below(dice, 3) - 1))
        if kind < 6
        else below(dice, periods)
    )
    entries = _change(book, walk, entries, (alloy, target, furnace, 1))
    while walk.hours_left[target] < 0 and entries < MOST_CHANGES - 3:
        alloy, furnace = _any_heat(walk, dice, target)
        entries = _change(book, walk, entries, (alloy, target, furnace, -1))
        refuge = origin if below(dice, 4) else below(dice, periods)
        furnace = furnace if below(dice, 4) else below(dice, furnaces)
        if walk.hours_left[refuge] >= book.heat_hours[furnace] and below(dice, 8):
            entries = _change(book, walk, entries, (alloy, refuge, furnace, 1))
    furnace = below(dice, furnaces)
    if walk.hours_left[origin] >= book.heat_hours[furnace] and below(dice, 3) == 0:
        entries = _change(book, walk, entries, (below(dice, alloys), origin, furnace, 1))
    return entries


@step
def _is_allowed(book: Book, packing: Packing, walk: Walk, entries: int) -> bool:
    for entry in range(entries):
        alloy, period, furnace = walk.changes[entry, 0], walk.changes[entry, 1], walk.changes[entry, 2]
        too_many = (
            walk.changes[entry, 3] > 0 and walk.heats[alloy, period, furnace] > book.most_heats[alloy, period, furnace]
        )
        if too_many or walk.hours_left[period] < 0 or _heat_count(walk, alloy) >= len(packing.period):
            return False
    return True


@step
def _heat_count(walk: Walk, alloy: int) -> int:
    count = 0
    for period in range(walk.heats.shape[1]):
        for furnace in range(walk.heats.shape[2]):
            count += walk.heats[alloy, period, furnace]
    return count


@step
def _costs_less(
    book: Book, net: Network, packing: Packing, memory: Memory, walk: Walk, dice: Dice, entries: int, allowance: float
) -> bool:
    """Whether the move adds less than `allowance`. No pattern is packed unless the flows leave that possible."""
    for entry in range(entries):
        walk.tried[entry] = walk.cost[walk.changes[entry, 0]]
        for earlier in range(entry):
            if walk.changes[earlier, 0] == walk.changes[entry, 0]:
                walk.tried[entry] = np.nan
    for must_pack in range(2):
        for entry in range(entries):
            if math.isnan(walk.tried[entry]):
                continue
            alloy = walk.changes[entry, 0]
            for period in range(len(net.price)):
                net.price[period] = walk.price[alloy, period]
            slot = recall(book, net, memory, alloy, walk.heats[alloy])
            if must_pack and memory.cost[slot] == np.inf:
                moves = QUICK_MOVES_PER_HEAT * _heat_count(walk, alloy)
                memory.cost[slot] = pack(book, net, packing, dice, alloy, walk.heats[alloy], moves, False)[1]
                for period in range(len(net.price)):
                    walk.price[alloy, period] = net.price[period]
            cost = memory.cost[slot] if memory.cost[slot] < np.inf else memory.floor[slot]
            allowance, walk.tried[entry] = allowance - (cost - walk.tried[entry]), cost
            if must_pack and allowance < 0:
                return False
        if allowance < 0:
            return False
    return True


@step
def _accept(walk: Walk, entries: int) -> None:
    for entry in range(entries):
        if not math.isnan(walk.tried[entry]):
            walk.totals[0] += walk.tried[entry] - walk.cost[walk.changes[entry, 0]]
            walk.cost[walk.changes[entry, 0]] = walk.tried[entry]
    if walk.totals[0] < walk.totals[1] - 1e-11 * abs(walk.totals[1]):
        walk.totals[1] = walk.totals[0]
        for alloy in range(walk.heats.shape[0]):
            walk.best_cost[alloy] = walk.cost[alloy]
            for period in range(walk.heats.shape[1]):
                for furnace in range(walk.heats.shape[2]):
                    walk.best[alloy, period, furnace] = walk.heats[alloy, period, furnace]
