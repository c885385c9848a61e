"""Simulated annealing of the sequence of alloys, each sequence scored by its flow."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import RngState, kernel, randrange, step, uniform
from solvers.backends.mip.model import Floats, Indices
from solvers.rolling.allocation import Network, allocate
from solvers.shift.methods.flow import Flow

MEMORY = 2**17


class SequenceCosts(NamedTuple):
    unit: Floats  # [period, order], whatever the alloy
    size: Floats  # [order]
    suits: NDArray[np.bool_]  # [alloy, order]
    capacity: Floats  # [period, alloy]
    setup: Floats  # [alloy]
    initial_alloy: int


class SequenceState(NamedTuple):
    current: Indices
    trial: Indices
    best: Indices
    loaded: Indices  # the sequence whose costs are in the network
    price: Floats  # the periods' prices under the current sequence
    cost: Floats  # of the current sequence, and of the best
    before: Floats  # [period, order]: the least cost and price in an earlier period of the current sequence, or never
    onward: Floats  # [period, order]: the same in that period or a later one
    is_tabled: NDArray[np.bool_]  # one flag: whether those two are up to date
    least: Floats  # scratch
    seen_key: NDArray[np.uint64]  # this and the next two: sequences met before, by their hash
    seen_bound: Floats
    seen_exact: NDArray[np.bool_]


def costs_of(flow: Flow) -> SequenceCosts:
    arrays = flow.arrays
    return SequenceCosts(
        flow.cost,
        arrays.orders.size,
        flow.suits,
        np.ascontiguousarray(arrays.capacity),
        arrays.setup_cost,
        arrays.initial_alloy,
    )


def new_state(start: Indices, orders: int) -> SequenceState:
    return SequenceState(
        current=start.copy(),
        trial=start.copy(),
        best=start.copy(),
        loaded=np.full(len(start), -1),
        price=np.zeros(len(start) + 1),
        cost=np.full(2, np.inf),
        before=np.zeros((len(start) + 1, orders)),
        onward=np.zeros((len(start) + 1, orders)),
        is_tabled=np.zeros(1, dtype=np.bool_),
        least=np.zeros((2, orders)),
        seen_key=np.zeros(MEMORY, dtype=np.uint64),
        seen_bound=np.zeros(MEMORY),
        seen_exact=np.zeros(MEMORY, dtype=np.bool_),
    )


@kernel
def anneal(
    costs: SequenceCosts, state: SequenceState, net: Network, rng: RngState, temperature: float, moves: int, paths: int
) -> None:
    """Try some moves at one temperature. A current cost of infinity first has the current sequence scored."""
    for _ in range(moves):
        for period in range(len(state.current)):
            state.trial[period] = state.current[period]
        if state.cost[0] < np.inf:
            change(state.trial, len(costs.setup), rng)
        limit = state.cost[0] - temperature * math.log(uniform(rng))
        cost = _score(costs, state, net, limit, paths)
        if cost < limit:
            state.cost[0], state.is_tabled[0] = cost, False
            for period in range(len(state.current)):
                state.current[period] = state.trial[period]
                if cost < state.cost[1]:
                    state.best[period] = state.trial[period]
            state.cost[1] = min(cost, state.cost[1])


@kernel
def change(sequence: Indices, alloys: int, rng: RngState) -> None:
    """Turn a sequence into a random neighbour."""
    periods = len(sequence)
    one, kind = randrange(rng, periods), randrange(rng, 13)
    other = min(periods - 1, max(0, one + randrange(rng, 9) - 4)) if randrange(rng, 3) else randrange(rng, periods)
    first, last = min(one, other), max(one, other)
    if kind < 2:
        sequence[one] = randrange(rng, alloys)
    elif kind < 4:
        sequence[one], sequence[other] = sequence[other], sequence[one]
    elif kind < 8:  # Take one shift out, and put it or another alloy in elsewhere.
        alloy, towards = sequence[one] if kind < 6 else randrange(rng, alloys), 1 if other > one else -1
        for period in range(one, other, towards):
            sequence[period] = sequence[period + towards]
        sequence[other] = alloy
    elif kind < 9:  # Two alloys trade places over a stretch.
        old, new = sequence[one], randrange(rng, alloys)
        for period in range(first if randrange(rng, 2) else 0, last + 1 if randrange(rng, 2) else periods):
            if sequence[period] == old or sequence[period] == new:
                sequence[period] = old + new - sequence[period]
    elif kind < 10:
        _reverse(sequence, first, last)
    else:
        _change_campaigns(sequence, first, last, rng)


@step
def _change_campaigns(sequence: Indices, first: int, last: int, rng: RngState) -> None:
    """One campaign of an alloy runs on over a stretch, or whole campaigns trade places."""
    if randrange(rng, 3) == 0:
        alloy = sequence[first if randrange(rng, 2) else last]
        for period in range(first, last + 1):
            sequence[period] = alloy
        return
    while first > 0 and sequence[first - 1] == sequence[first]:
        first -= 1
    while last + 1 < len(sequence) and sequence[last + 1] == sequence[last]:
        last += 1
    cut = first + randrange(rng, last - first + 1)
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
def _score(costs: SequenceCosts, state: SequenceState, net: Network, limit: float, paths: int) -> float:
    """The trial sequence's cost, or infinity as soon as it is known to pass `limit`."""
    key, setups, before = np.uint64(1), 0.0, costs.initial_alloy
    for period in range(len(state.trial)):
        alloy = state.trial[period]
        key = (key ^ (key >> np.uint64(29)) ^ np.uint64(alloy)) * np.uint64(0x9E3779B97F4A7C15)
        setups += costs.setup[alloy] if alloy != before else 0.0
        before = alloy
    slot = np.int64((key >> np.uint64(32)) % np.uint64(len(state.seen_key)))
    if state.seen_key[slot] != key or not (state.seen_exact[slot] or state.seen_bound[slot] > limit):
        if limit < np.inf and _bound_at_current_prices(costs, state) + setups > limit:
            return np.inf
        _load(costs, state, net)
        bound, exact = allocate(net, 0, len(net.size), limit - setups, paths)
        state.seen_key[slot], state.seen_bound[slot], state.seen_exact[slot] = key, bound + setups, exact
        if bound + setups < limit:
            state.is_tabled[0] = False
            for period in range(len(state.price)):
                state.price[period] = net.price[period]
    return state.seen_bound[slot] if state.seen_exact[slot] else np.inf


@step
def _bound_at_current_prices(costs: SequenceCosts, state: SequenceState) -> float:
    """A bound on the trial's flow that looks only at the changed shifts. It turns most moves down."""
    periods = len(state.trial)
    if not state.is_tabled[0]:
        state.is_tabled[0] = True
        for order in range(len(costs.size)):
            state.before[0, order] = state.onward[periods, order] = costs.unit[periods, order]
        for period in range(periods):
            back = periods - 1 - period
            _offer(costs, state.price, period, state.current[period], state.before[period], state.before[period + 1])
            _offer(costs, state.price, back, state.current[back], state.onward[back + 1], state.onward[back])
    first, end, bound = periods - 1, 0, 0.0
    for period in range(periods):
        bound -= state.price[period] * costs.capacity[period, state.trial[period]]
        if state.trial[period] != state.current[period]:
            first, end = min(first, period), period + 1
    end = max(end, first + 1)
    least = state.before[first]
    for period in range(first, end):  # Two rows in turn, since a loop that overwrites its input is not vectorised.
        _offer(costs, state.price, period, state.trial[period], least, state.least[period % 2])
        least = state.least[period % 2]
    onward = state.onward[end]
    for order in range(len(costs.size)):
        bound += min(least[order], onward[order]) * costs.size[order]
    return bound


@step
def _offer(costs: SequenceCosts, price: Floats, period: int, alloy: int, old: Floats, new: Floats) -> None:
    """Let each order take this shift, if that is cheaper than what it had."""
    unit, suits, rent = costs.unit[period], costs.suits[alloy], price[period]
    for order in range(len(new)):
        cost = unit[order] + rent + (0.0 if suits[order] else np.inf)
        new[order] = cost if cost < old[order] else old[order]


@step
def _load(costs: SequenceCosts, state: SequenceState, net: Network) -> None:
    for period in range(len(state.trial)):
        alloy = state.trial[period]
        net.price[period] = state.price[period]
        if state.loaded[period] != alloy:
            state.loaded[period], net.capacity[period] = alloy, costs.capacity[period, alloy]
            for order in range(len(net.size)):
                net.cost[period, order] = costs.unit[period, order] if costs.suits[alloy, order] else np.inf
