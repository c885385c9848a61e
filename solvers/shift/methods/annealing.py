"""Simulated annealing of the sequence of alloys, each sequence scored by its flow."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import Dice, below, kernel, step, uniform
from solvers.backends.mip.model import Floats, Indices
from solvers.rolling.allocation import Network, allocate
from solvers.shift.methods.flow import Flow

MEMORY = 2**17


class Costs(NamedTuple):
    unit: Floats  # [period, order], whatever the alloy
    size: Floats  # [order]
    suits: NDArray[np.bool_]  # [alloy, order]
    capacity: Floats  # [period, alloy]
    setup: Floats  # [alloy]
    initial_alloy: int


class Walk(NamedTuple):
    current: Indices
    trial: Indices
    best: Indices
    loaded: Indices  # the sequence whose costs are in the network
    price: Floats  # the periods' prices under the current sequence
    cost: Floats  # of the current sequence, and of the best
    seen_key: NDArray[np.uint64]  # this and the next two: sequences met before, by their hash
    seen_bound: Floats
    seen_exact: NDArray[np.bool_]


def costs_of(flow: Flow) -> Costs:
    shop = flow.shop
    return Costs(
        flow.cost,
        shop.orders.size,
        flow.suits,
        np.ascontiguousarray(shop.capacity),
        shop.setup_cost,
        shop.initial_alloy,
    )


def new_walk(start: Indices) -> Walk:
    return Walk(
        current=start.copy(),
        trial=start.copy(),
        best=start.copy(),
        loaded=np.full(len(start), -1),
        price=np.zeros(len(start) + 1),
        cost=np.full(2, np.inf),
        seen_key=np.zeros(MEMORY, dtype=np.uint64),
        seen_bound=np.zeros(MEMORY),
        seen_exact=np.zeros(MEMORY, dtype=np.bool_),
    )


@kernel
def anneal(costs: Costs, walk: Walk, net: Network, dice: Dice, temperature: float, moves: int, paths: int) -> None:
    """Try some moves at one temperature. A current cost of infinity first has the current sequence scored."""
    for _ in range(moves):
        for period in range(len(walk.current)):
            walk.trial[period] = walk.current[period]
        if walk.cost[0] < np.inf:
            change(walk.trial, len(costs.setup), dice)
        limit = walk.cost[0] - temperature * math.log(uniform(dice))
        cost = _score(costs, walk, net, limit, paths)
        if cost < limit:
            walk.cost[0] = cost
            for period in range(len(walk.current)):
                walk.current[period] = walk.trial[period]
                if cost < walk.cost[1]:
                    walk.best[period] = walk.trial[period]
            walk.cost[1] = min(cost, walk.cost[1])


@kernel
def change(sequence: Indices, alloys: int, dice: Dice) -> None:
    """Turn a sequence into a random neighbour."""
    periods = len(sequence)
    one, kind = below(dice, periods), below(dice, 13)
    other = min(periods - 1, max(0, one + below(dice, 9) - 4)) if below(dice, 3) else below(dice, periods)
    first, last = min(one, other), max(one, other)
    if kind < 2:
        sequence[one] = below(dice, alloys)
    elif kind < 4:
        sequence[one], sequence[other] = sequence[other], sequence[one]
    elif kind < 8:  # Take one shift out, and put it or another alloy in elsewhere.
        alloy, towards = sequence[one] if kind < 6 else below(dice, alloys), 1 if other > one else -1
        for period in range(one, other, towards):
            sequence[period] = sequence[period + towards]
        sequence[other] = alloy
    elif kind < 9:  # Two alloys trade places over a stretch.
        old, new = sequence[one], below(dice, alloys)
        for period in range(first if below(dice, 2) else 0, last + 1 if below(dice, 2) else periods):
            if sequence[period] == old or sequence[period] == new:
                sequence[period] = old + new - sequence[period]
    elif kind < 10:
        _reverse(sequence, first, last)
    else:
        _change_campaigns(sequence, first, last, dice)


@step
def _change_campaigns(sequence: Indices, first: int, last: int, dice: Dice) -> None:
    """One campaign of an alloy runs on over a stretch, or whole campaigns trade places."""
    if below(dice, 3) == 0:
        alloy = sequence[first if below(dice, 2) else last]
        for period in range(first, last + 1):
            sequence[period] = alloy
        return
    while first > 0 and sequence[first - 1] == sequence[first]:
        first -= 1
    while last + 1 < len(sequence) and sequence[last + 1] == sequence[last]:
        last += 1
    cut = first + below(dice, last - first + 1)
    while cut < last and sequence[cut + 1] == sequence[cut]:
        cut += 1
    _reverse(sequence, first, cut)
    _reverse(sequence, cut + 1, last)
    _reverse(sequence, first, last)


@step
def _reverse(sequence: Indices, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        sequence[first + offset], sequence[last - offset] = sequence[last - offset], sequence[first + offset]


@step
def _score(costs: Costs, walk: Walk, net: Network, limit: float, paths: int) -> float:
    """The trial sequence's cost, or infinity as soon as it is known to pass `limit`."""
    key, setups, before = np.uint64(1), 0.0, costs.initial_alloy
    for period in range(len(walk.trial)):
        alloy = walk.trial[period]
        key = (key ^ (key >> np.uint64(29)) ^ np.uint64(alloy)) * np.uint64(0x9E3779B97F4A7C15)
        setups += costs.setup[alloy] if alloy != before else 0.0
        before = alloy
    slot = np.int64((key >> np.uint64(32)) % np.uint64(len(walk.seen_key)))
    if walk.seen_key[slot] != key or not (walk.seen_exact[slot] or walk.seen_bound[slot] > limit):
        _load(costs, walk, net)
        bound, exact = allocate(net, 0, len(net.size), limit - setups, paths)
        walk.seen_key[slot], walk.seen_bound[slot], walk.seen_exact[slot] = key, bound + setups, exact
        if bound + setups < limit:
            for period in range(len(walk.price)):
                walk.price[period] = net.price[period]
    return walk.seen_bound[slot] if walk.seen_exact[slot] else np.inf


@step
def _load(costs: Costs, walk: Walk, net: Network) -> None:
    for period in range(len(walk.trial)):
        alloy = walk.trial[period]
        net.price[period] = walk.price[period]
        if walk.loaded[period] != alloy:
            walk.loaded[period], net.capacity[period] = alloy, costs.capacity[period, alloy]
            for order in range(len(net.size)):
                net.cost[period, order] = costs.unit[period, order] if costs.suits[alloy, order] else np.inf
