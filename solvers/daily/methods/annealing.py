"""Simulated annealing of the heats: how many each alloy gets, by period and furnace.

Alloys share nothing but the hours, so a move changes the cost of a few patterns only, and most of those are cached.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import RngState, kernel, randrange, step, uniform
from solvers.backends.mip.model import Floats, Indices
from solvers.daily.methods.order_table import OrderTable, Packing
from solvers.daily.methods.packing import relax
from solvers.daily.methods.repacking import pack
from solvers.rolling.allocation import Network

MOST_CHANGES = 24
MEMORY_CELLS = 2**22
QUICK_MOVES_PER_HEAT = 60


class PatternCache(NamedTuple):
    """A hash table of the patterns tried so far. On a collision, the later pattern replaces the earlier."""

    key: Indices
    alloy: Indices  # -1 in an empty slot
    pattern: NDArray[np.int32]  # [slot, period, furnace]
    relaxed_cost: Floats  # its cost if pieces could be cut
    cost: Floats  # that of its best packing, or infinity if it has not been packed


class HeatState(NamedTuple):
    heats: Indices  # [alloy, period, furnace]
    best: Indices
    cost: Floats  # [alloy]
    best_cost: Floats
    totals: Floats  # the cost of `heats`, and of `best`
    price: Floats  # [alloy, period + 1]: where each alloy's next flow starts from
    hours_left: Floats  # [period]
    changes: Indices  # [entry, 4]: the alloy, period, furnace and sign of each part of the move being tried
    tried: Floats  # [entry]: the new cost of the entry's alloy, or NaN if an earlier entry has that alloy


def new_cache(table: OrderTable) -> PatternCache:
    shape = table.most_heats.shape[1:]
    slots = min(2**17, MEMORY_CELLS // max(1, math.prod(shape))) + 1
    patterns = np.zeros((slots, *shape), dtype=np.int32)
    return PatternCache(np.zeros(slots, dtype=np.int64), np.full(slots, -1), patterns, np.zeros(slots), np.zeros(slots))


def new_state(table: OrderTable, heats: Indices, cost: Floats) -> HeatState:
    return HeatState(
        heats=heats.copy(),
        best=heats.copy(),
        cost=cost.copy(),
        best_cost=cost.copy(),
        totals=np.full(2, cost.sum()),
        price=np.zeros((len(heats), len(table.cost))),
        hours_left=table.hours - (heats * table.heat_hours).sum(axis=(0, 2)),
        changes=np.zeros((MOST_CHANGES, 4), dtype=np.int64),
        tried=np.zeros(MOST_CHANGES),
    )


@kernel
def look_up(table: OrderTable, net: Network, cache: PatternCache, alloy: int, pattern: Indices) -> int:
    """The pattern's slot. A new pattern is relaxed and entered."""
    key = np.uint64(alloy + 1) * np.uint64(0xD1B54A32D192ED03)
    for period in range(len(pattern)):
        for furnace in range(len(table.heat_cost)):
            key = (key ^ (key >> np.uint64(29)) ^ np.uint64(pattern[period, furnace])) * np.uint64(0x9E3779B97F4A7C15)
    slot = int(((key >> np.uint64(32)) * np.uint64(len(cache.key))) >> np.uint64(32))
    if cache.key[slot] != np.int64(key) or cache.alloy[slot] != alloy:
        cache.key[slot], cache.alloy[slot] = np.int64(key), alloy
        cache.relaxed_cost[slot], cache.cost[slot] = relax(table, net, alloy, pattern), np.inf
        for period in range(len(pattern)):
            for furnace in range(len(table.heat_cost)):
                cache.pattern[slot, period, furnace] = pattern[period, furnace]
    return slot


@kernel
def anneal(
    table: OrderTable,
    net: Network,
    packing: Packing,
    cache: PatternCache,
    state: HeatState,
    rng: RngState,
    temperature: float,
    moves: int,
) -> None:
    for _ in range(moves):
        entries = _move(table, state, rng)
        allowance = -temperature * math.log(uniform(rng))
        if _is_allowed(table, packing, state, entries) and _costs_less(
            table, net, packing, cache, state, rng, entries, allowance
        ):
            _accept(state, entries)
        else:
            for entry in range(entries):
                alloy, period, furnace = state.changes[entry, 0], state.changes[entry, 1], state.changes[entry, 2]
                _change(table, state, entry, (alloy, period, furnace, -state.changes[entry, 3]))


@step
def _change(table: OrderTable, state: HeatState, entry: int, change: tuple[int, int, int, int]) -> int:
    alloy, period, furnace, sign = change
    for field in range(4):
        state.changes[entry, field] = change[field]
    state.heats[alloy, period, furnace] += sign
    state.hours_left[period] -= sign * table.heat_hours[furnace]
    return entry + 1


@step
def _any_heat(state: HeatState, rng: RngState, period: int) -> tuple[int, int]:
    """The alloy and furnace of one of the period's heats, or -1 if it has none."""
    alloys, _, furnaces = state.heats.shape
    chosen, met = (-1, -1), 0
    for alloy in range(alloys):
        for furnace in range(furnaces):
            if state.heats[alloy, period, furnace]:
                met += 1
                chosen = (alloy, furnace) if randrange(rng, met) == 0 else chosen
    return chosen


@step
def _move(table: OrderTable, state: HeatState, rng: RngState) -> int:
    """Take a heat away, add one, or both; then make room, by moving other heats or dropping them."""
    alloys, periods, furnaces = state.heats.shape
    origin, kind, entries = randrange(rng, periods), randrange(rng, 10), 0
    alloy, furnace = _any_heat(state, rng, origin)
    if alloy >= 0 and kind < 8:
        entries = _change(table, state, entries, (alloy, origin, furnace, -1))
        if kind == 0:
            return entries
    if alloy < 0 or kind == 1 or kind == 9:
        alloy = randrange(rng, alloys)
    if furnace < 0 or randrange(rng, 3) == 0:
        furnace = randrange(rng, furnaces)
    target = (
        origin
        if kind < 3
        else min(periods - 1, max(0, origin + randrange(rng, 3) - 1))
        if kind < 6
        else randrange(rng, periods)
    )
    entries = _change(table, state, entries, (alloy, target, furnace, 1))
    while state.hours_left[target] < 0 and entries < MOST_CHANGES - 3:
        alloy, furnace = _any_heat(state, rng, target)
        entries = _change(table, state, entries, (alloy, target, furnace, -1))
        refuge = origin if randrange(rng, 4) else randrange(rng, periods)
        furnace = furnace if randrange(rng, 4) else randrange(rng, furnaces)
        if state.hours_left[refuge] >= table.heat_hours[furnace] and randrange(rng, 8):
            entries = _change(table, state, entries, (alloy, refuge, furnace, 1))
    furnace = randrange(rng, furnaces)
    if state.hours_left[origin] >= table.heat_hours[furnace] and randrange(rng, 3) == 0:
        entries = _change(table, state, entries, (randrange(rng, alloys), origin, furnace, 1))
    return entries


@step
def _is_allowed(table: OrderTable, packing: Packing, state: HeatState, entries: int) -> bool:
    for entry in range(entries):
        alloy, period, furnace = state.changes[entry, 0], state.changes[entry, 1], state.changes[entry, 2]
        too_many = (
            state.changes[entry, 3] > 0
            and state.heats[alloy, period, furnace] > table.most_heats[alloy, period, furnace]
        )
        if too_many or state.hours_left[period] < 0 or _heat_count(state, alloy) >= len(packing.period):
            return False
    return True


@step
def _heat_count(state: HeatState, alloy: int) -> int:
    count = 0
    for period in range(state.heats.shape[1]):
        for furnace in range(state.heats.shape[2]):
            count += state.heats[alloy, period, furnace]
    return count


@step
def _costs_less(
    table: OrderTable,
    net: Network,
    packing: Packing,
    cache: PatternCache,
    state: HeatState,
    rng: RngState,
    entries: int,
    allowance: float,
) -> bool:
    """Whether the move adds less than `allowance`. Patterns are packed only if their relaxed costs do so."""
    for entry in range(entries):
        state.tried[entry] = state.cost[state.changes[entry, 0]]
        for earlier in range(entry):
            if state.changes[earlier, 0] == state.changes[entry, 0]:
                state.tried[entry] = np.nan
    for must_pack in range(2):
        for entry in range(entries):
            if math.isnan(state.tried[entry]):
                continue
            alloy = state.changes[entry, 0]
            for period in range(len(net.price)):
                net.price[period] = state.price[alloy, period]
            slot = look_up(table, net, cache, alloy, state.heats[alloy])
            if must_pack and cache.cost[slot] == np.inf:
                moves = QUICK_MOVES_PER_HEAT * _heat_count(state, alloy)
                cache.cost[slot] = pack(table, net, packing, rng, alloy, state.heats[alloy], moves, False)[1]
                for period in range(len(net.price)):
                    state.price[alloy, period] = net.price[period]
            cost = cache.cost[slot] if cache.cost[slot] < np.inf else cache.relaxed_cost[slot]
            allowance, state.tried[entry] = allowance - (cost - state.tried[entry]), cost
            if must_pack and allowance < 0:
                return False
        if allowance < 0:
            return False
    return True


@step
def _accept(state: HeatState, entries: int) -> None:
    for entry in range(entries):
        if not math.isnan(state.tried[entry]):
            state.totals[0] += state.tried[entry] - state.cost[state.changes[entry, 0]]
            state.cost[state.changes[entry, 0]] = state.tried[entry]
    if state.totals[0] < state.totals[1] - 1e-11 * abs(state.totals[1]):
        state.totals[1] = state.totals[0]
        for alloy in range(state.heats.shape[0]):
            state.best_cost[alloy] = state.cost[alloy]
            for period in range(state.heats.shape[1]):
                for furnace in range(state.heats.shape[2]):
                    state.best[alloy, period, furnace] = state.heats[alloy, period, furnace]
