"""Orders shared out over periods of limited capacity at least cost: a transportation problem with few sinks.

Each period has a price. Every order starts where its cost plus that price is least, and shortest paths between the
periods then carry overloads away. So good prices make a re-solve short, and the value is a lower bound at every step.
The last period stands for "never": it is unlimited, and every order must have a finite cost there.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import kernel, step

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
UNKNOWN, IDLE, NOTHING = -3, -2, -1


class Network(NamedTuple):
    cost: Floats  # [period, order], for each unit
    size: Floats  # [order]
    capacity: Floats  # [period]
    price: Floats  # [period]
    flow: Floats  # [period, order]; left over from earlier solves outside the orders being solved
    members: NDArray[np.int32]  # [period, place]: the orders with flow there
    member_count: Indices  # [period]
    excess: Floats  # [period]: load and idle capacity, less the capacity
    idle: Floats  # [period]: capacity left unused, which only a period with no price may have
    mover: Indices  # [from, to]: the order that is cheapest to move, NOTHING or UNKNOWN
    extra: Floats  # [from, to]: what moving a unit of it costs
    distance: Floats  # [period], and the next three: the shortest path tree
    parent: Indices
    carried: Indices
    settled: NDArray[np.bool_]


def new_network(cost: Floats, size: Floats) -> Network:
    periods = len(cost)
    return Network(
        cost=np.ascontiguousarray(cost),
        size=size,
        flow=np.zeros(cost.shape),
        members=np.zeros(cost.shape, dtype=np.int32),
        mover=np.zeros((periods, periods), dtype=np.int64),
        extra=np.zeros((periods, periods)),
        settled=np.zeros(periods, dtype=bool),
        capacity=np.zeros(periods),
        price=np.zeros(periods),
        excess=np.zeros(periods),
        idle=np.zeros(periods),
        distance=np.zeros(periods),
        member_count=np.zeros(periods, dtype=np.int64),
        parent=np.zeros(periods, dtype=np.int64),
        carried=np.zeros(periods, dtype=np.int64),
    )


@kernel
def allocate(net: Network, first: int, last: int, limit: float, paths: int) -> tuple[float, bool]:
    """Share out orders `first` to `last - 1`. Returns a lower bound on their cost, and whether `flow` attains it.

    It gives up once the bound passes `limit`, or after `paths` paths; a further call goes on from the prices reached.
    """
    value, tolerance = _start(net, first, last)
    for _ in range(paths):
        source = 0
        for period in range(len(net.excess)):
            if net.excess[period] > net.excess[source]:
                source = period
        if net.excess[source] <= tolerance * len(net.excess):
            return _flow_cost(net), True
        if value > limit:
            break
        sink = _nearest_shortfall(net, source, tolerance)
        value += _reprice(net, sink)
        _carry(net, source, sink)
    return value, False


@step
def _start(net: Network, first: int, last: int) -> tuple[float, float]:
    """Put each order in its cheapest period. Returns the bound at these prices, and the least amount that counts."""
    never = len(net.price) - 1
    for period in range(never + 1):
        net.member_count[period], net.excess[period] = 0, 0.0
        for other in range(never + 1):
            net.mover[period, other] = UNKNOWN
        for order in range(first, last):
            net.flow[period, order] = 0.0
    value = total = 0.0
    for order in range(first, last):
        best, least = never, net.cost[never, order]
        for period in range(never - 1, -1, -1):
            if net.cost[period, order] + net.price[period] <= least:
                best, least = period, net.cost[period, order] + net.price[period]
        net.flow[best, order] = net.size[order]
        net.members[best, net.member_count[best]] = order
        net.member_count[best] += 1
        net.excess[best] += net.size[order]
        value += least * net.size[order]
        total += net.size[order]
    net.excess[never], net.idle[never] = 0.0, np.inf
    for period in range(never):
        capacity = min(net.capacity[period], total)
        value -= net.price[period] * capacity
        net.idle[period] = max(0.0, capacity - net.excess[period]) if net.price[period] <= 0 else 0.0
        net.excess[period] += net.idle[period] - capacity
        net.excess[never] -= net.excess[period]
    return value, 1e-13 * total


@step
def _find_mover(net: Network, origin: int, target: int) -> None:
    mover, least = NOTHING, np.inf
    for place in range(net.member_count[origin]):
        order = net.members[origin, place]
        extra = net.cost[target, order] - net.cost[origin, order]
        if extra < least:
            mover, least = order, extra
    net.mover[origin, target], net.extra[origin, target] = mover, least


@step
def _nearest_shortfall(net: Network, source: int, tolerance: float) -> int:
    """Dijkstra's search, from an overloaded period to the nearest one with room."""
    periods = len(net.price)
    for period in range(periods):
        net.distance[period], net.settled[period] = np.inf, False
    net.distance[source] = 0.0
    here = source
    while net.excess[here] >= -tolerance / 2:
        net.settled[here] = True
        nearest = -1
        for target in range(periods):
            if net.settled[target]:
                continue
            if net.mover[here, target] == UNKNOWN:
                _find_mover(net, here, target)
            mover, extra = net.mover[here, target], net.extra[here, target]
            if net.idle[here] > 0 and extra >= 0:
                mover, extra = IDLE, 0.0
            distance = net.distance[here] + max(0.0, extra + net.price[target] - net.price[here])
            if distance + 1e-12 * (distance + net.price[here]) < net.distance[target]:
                net.distance[target], net.parent[target], net.carried[target] = distance, here, mover
            if nearest < 0 or net.distance[target] < net.distance[nearest]:
                nearest = target
        if nearest < 0 or net.distance[nearest] == np.inf:
            break  # What is left over is rounding error, and the last period reached absorbs it.
        here = nearest
    return here


@step
def _reprice(net: Network, sink: int) -> float:
    """Raise prices until the path to `sink` costs nothing. Returns what the bound gains."""
    gain = 0.0
    for period in range(len(net.price)):
        rise = max(0.0, net.distance[sink] - net.distance[period])
        net.price[period] += rise
        gain += rise * net.excess[period]
    base = net.price[len(net.price) - 1]
    for period in range(len(net.price)):
        net.price[period] = 0.0 if net.idle[period] > 0 else max(0.0, net.price[period] - base)
    return gain


@step
def _carry(net: Network, source: int, sink: int) -> None:
    amount = min(net.excess[source], -net.excess[sink]) if net.excess[sink] < 0 else net.excess[source]
    target = sink
    while target != source:
        origin, order = net.parent[target], net.carried[target]
        amount = min(amount, net.idle[origin] if order == IDLE else net.flow[origin, order])
        target = origin
    net.excess[source] -= amount
    net.excess[sink] += amount
    target = sink
    while target != source:
        origin, order = net.parent[target], net.carried[target]
        if order == IDLE:
            net.idle[origin] -= amount
            net.idle[target] += amount
        else:
            _add(net, target, order, amount)
            _remove(net, origin, order, amount)
        target = origin


@step
def _add(net: Network, period: int, order: int, amount: float) -> None:
    if net.flow[period, order] == 0:
        net.members[period, net.member_count[period]] = order
        net.member_count[period] += 1
        for target in range(len(net.price)):
            extra = net.cost[target, order] - net.cost[period, order]
            if net.mover[period, target] != UNKNOWN and extra < net.extra[period, target]:
                net.mover[period, target], net.extra[period, target] = order, extra
    net.flow[period, order] += amount


@step
def _remove(net: Network, period: int, order: int, amount: float) -> None:
    net.flow[period, order] -= amount
    if net.flow[period, order] == 0:
        place = 0
        while net.members[period, place] != order:
            place += 1
        net.member_count[period] -= 1
        net.members[period, place] = net.members[period, net.member_count[period]]
        for target in range(len(net.price)):
            if net.mover[period, target] == order:
                net.mover[period, target] = UNKNOWN


@step
def _flow_cost(net: Network) -> float:
    cost = 0.0
    for period in range(len(net.price)):
        for place in range(net.member_count[period]):
            order = net.members[period, place]
            cost += net.flow[period, order] * net.cost[period, order]
    return cost
