"""The Lagrangian relaxation: a worth for each order, and a price for the furnace and machines by shift and alloy.

An order's profit in a shift is its worth, less its cost and its rent there. It costs at least its worth less its best
profit. That best is at most the sum of the rises in profit from each shift that suits it to the next, and a rise
depends only on the later shift's window. So the cheapest sequence of windows is a bound, whatever the prices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import step, subroutine
from solvers.backends.mip.model import Floats, Indices
from solvers.shift.methods.flow import Flow
from solvers.shift.methods.windows import Windows, new_windows, weigh_sequences


class Relaxation(NamedTuple):
    """A family is the orders that suit the same alloys. A link is a family, one of its alloys in a shift, and one in an
    earlier shift with none of them between. A group is the orders that pay the same rent: all, or those of one item.
    """

    depth: int
    unit: Floats  # [order, period]: the cost of a unit
    size: Floats  # [order]
    family: Indices  # [order]
    group: Indices  # [order]
    family_alloys: Indices  # [family, place]
    family_size: Indices  # [family]: how many alloys
    first_link: Indices  # [family]: its links are by later alloy, then earlier shift, then earlier alloy
    link: NDArray[np.uint32]  # this and the next: each link, with each node of the windows at which it holds
    node: NDArray[np.uint32]
    setup: Floats  # [first period or a later one, node]
    use: Floats  # [group, machine]: how much a unit takes, or 0 where it cannot be made
    supply: Floats  # [period, alloy, resource]: the furnace, and then the machines
    allowed: NDArray[np.bool_]  # [period, alloy]
    windows: Windows
    rent: Floats  # [group, period, alloy]
    made: Floats  # [group, period, alloy]
    least_rent: Floats  # [group, period]
    overlap: Floats  # [period, link]: the lesser of the two profits, over its orders; later the link's share
    span: Indices  # [order, 2]: the periods in which it has a profit
    best_profit: Floats  # [order]
    profit: Floats  # this and the next: one order's, by period and alloy of its family, after `depth` empty periods
    part: Floats


def new_relaxation(flow: Flow, depth: int, *, with_machines: bool) -> Relaxation:
    arrays, orders = flow.arrays, flow.arrays.orders
    periods, alloys = arrays.capacity.shape
    families, family = np.unique(arrays.suits.T, axis=0, return_inverse=True)
    sizes = families.sum(axis=1)
    first_link = np.append(0, np.cumsum(depth * sizes**2))
    links = [_links(suits, depth, first) for suits, first in zip(families, first_link, strict=False)]
    link, node = np.hstack([np.zeros((2, 0), dtype=np.int64), *links])
    windows = new_windows(periods, alloys, depth)
    setup = np.zeros((2, windows.cost.shape[1]))
    setup[0, 1 : 1 + alloys] = arrays.setup_cost * (np.arange(alloys) != arrays.initial_alloy)
    setup[1, 1 + alloys : 1 + alloys + alloys**2] = (arrays.setup_cost[:, None] * (1 - np.eye(alloys))).ravel()
    supply, use = np.minimum(arrays.capacity, orders.size.sum())[:, :, None], np.zeros((1, 0))
    if with_machines:  # A machine's time is counted in the units that it makes at a good rate.
        usual = np.quantile(arrays.rates, 0.75, axis=0, method="higher")
        usual = np.where(usual > 0, usual, arrays.rates.max(axis=0))
        use = np.divide(usual, arrays.rates, out=np.zeros(arrays.rates.shape), where=arrays.rates > 0)
        supply = np.dstack([supply, (arrays.hours[:, None, None] * usual).repeat(alloys, axis=1)])
    shape = (len(use), periods, alloys)
    return Relaxation(
        depth=depth,
        unit=np.ascontiguousarray(flow.cost[:-1].T),
        size=orders.size,
        family=family.ravel()[orders.item],
        group=orders.item * with_machines,
        family_alloys=np.ascontiguousarray(np.argsort(~families, axis=1, kind="stable")),
        family_size=sizes,
        first_link=first_link,
        link=link.astype(np.uint32),
        node=node.astype(np.uint32),
        setup=setup,
        use=use,
        supply=np.ascontiguousarray(supply),
        allowed=np.ones((periods, alloys), dtype=np.bool_),
        windows=windows,
        rent=np.zeros(shape),
        made=np.zeros(shape),
        least_rent=np.zeros(shape[:2]),
        overlap=np.zeros((periods, first_link[-1])),
        span=np.zeros((len(orders.size), 2), dtype=np.int64),
        best_profit=np.zeros(len(orders.size)),
        profit=np.zeros((periods + depth) * alloys),
        part=np.zeros((periods + depth) * alloys),
    )


def _links(suits: NDArray[np.bool_], depth: int, first: int) -> Indices:
    """One family's links and their nodes, as two rows."""
    own, others, found = np.flatnonzero(suits), np.flatnonzero(~suits), []
    places, nodes = np.arange(len(own)), 1 + own[:, None, None]  # [later alloy, alloys between, earlier alloy]
    for back in range(1, depth + 1):
        links = first + (places[:, None, None] * depth + depth - back) * len(own) + places
        found.append(np.reshape(np.broadcast_arrays(links, nodes * len(suits) + 1 + own), (2, -1)))
        nodes = (nodes * len(suits) + 1 + others).reshape(len(own), len(others) ** back, 1)
    return np.hstack(found)


@subroutine
def evaluate(at: Relaxation, prices: Floats, softness: float, machine_softness: float, slope: Floats) -> float:
    """The bound at these prices: the orders' worths, then those of `supply`. The slope is that of a softened bound."""
    _set_rents(at, prices)
    _charge_supply(at, prices)
    for order in range(len(at.size)):
        at.windows.cost[0, 0] += prices[order] * at.size[order]
        _earn(at, order, prices[order])
    for period in range(len(at.allowed)):
        cost, overlap = at.windows.cost[period], at.overlap[period]
        for place in range(len(at.link)):
            cost[at.node[place]] += overlap[at.link[place]]
    bound = weigh_sequences(at.windows, softness)
    for period in range(len(at.allowed)):
        share, overlap = at.windows.share[period], at.overlap[period]
        for link in range(len(overlap)):
            overlap[link] = 0.0
        for place in range(len(at.link)):
            overlap[at.link[place]] += share[at.node[place]]
    for order in range(len(at.size)):
        slope[order] = at.size[order] * (1 - _serve(at, order, prices[order]))
    _note_overloads(at, prices, machine_softness, slope)
    return bound


@step
def _place(at: Relaxation, period: int, alloy: int) -> int:
    """Where the furnace's price is. Those of the machines follow it."""
    return len(at.size) + (period * at.supply.shape[1] + alloy) * at.supply.shape[2]


@step
def _set_rents(at: Relaxation, prices: Floats) -> None:
    periods, alloys = at.allowed.shape
    for group in range(len(at.use)):
        for period in range(periods):
            at.least_rent[group, period] = np.inf
            for alloy in range(alloys):
                place, least = _place(at, period, alloy), np.inf if at.use.shape[1] else 0.0
                for machine in range(at.use.shape[1]):
                    if at.use[group, machine] > 0:
                        least = min(least, prices[place + 1 + machine] * at.use[group, machine])
                rent = prices[place] + least if at.allowed[period, alloy] else np.inf
                at.rent[group, period, alloy], at.made[group, period, alloy] = rent, 0.0
                at.least_rent[group, period] = min(at.least_rent[group, period], rent)


@step
def _charge_supply(at: Relaxation, prices: Floats) -> None:
    """Start the windows' costs afresh, with the setups less the worth of the furnace and machines."""
    for period in range(len(at.allowed)):
        cost, setup, overlap = at.windows.cost[period], at.setup[min(period, 1)], at.overlap[period]
        for node in range(len(cost)):
            cost[node] = setup[node]
        for link in range(len(overlap)):
            overlap[link] = 0.0
        for alloy in range(at.supply.shape[1]):
            cost[1 + alloy] += 0.0 if at.allowed[period, alloy] else np.inf
            for resource in range(at.supply.shape[2]):
                cost[1 + alloy] -= prices[_place(at, period, alloy) + resource] * at.supply[period, alloy, resource]


@step
def _earn(at: Relaxation, order: int, worth: float) -> None:
    """Take the order's profits off the shifts' costs, and note how much of each an earlier shift would have had."""
    unit, least_rent = at.unit[order], at.least_rent[at.group[order]]
    first, end = np.uint64(0), np.uint64(len(unit))
    while first < end and unit[first] + least_rent[first] >= worth:
        first += np.uint64(1)
    while first < end and unit[end - np.uint64(1)] + least_rent[end - np.uint64(1)] >= worth:
        end -= np.uint64(1)
    at.span[order, 0], at.span[order, 1] = first, end
    family, rent, size = at.family[order], at.rent[at.group[order]], at.size[order]
    alloys, count, profits = at.family_alloys[family], np.uint64(at.family_size[family]), at.profit
    reach, best = count * np.uint64(at.depth), 0.0
    for cell in range(reach):
        profits[cell] = 0.0
    for period in range(first, end):
        earlier, overlap = (period - first) * count, at.overlap[period]
        for place in range(count):
            alloy = np.uint64(alloys[place])
            profits[earlier + reach + place] = profit = max(0.0, worth - unit[period] - rent[period, alloy]) * size
            if profit > 0:
                at.windows.cost[period, alloy + np.uint64(1)] -= profit
                link, best = np.uint64(at.first_link[family]) + place * reach, max(best, profit)
                for cell in range(reach):
                    overlap[link + cell] += min(profit, profits[earlier + cell])
    at.best_profit[order] = best / size


@step
def _serve(at: Relaxation, order: int, worth: float) -> float:
    """Note where the weighted sequences make the order. Returns how many times over they make it."""
    unit, first, end = at.unit[order], np.uint64(at.span[order, 0]), np.uint64(at.span[order, 1])
    family, rent, made = at.family[order], at.rent[at.group[order]], at.made[at.group[order]]
    alloys, count, profits, parts = at.family_alloys[family], np.uint64(at.family_size[family]), at.profit, at.part
    reach, total = count * np.uint64(at.depth), 0.0
    for cell in range(reach):
        profits[cell] = 0.0
    for period in range(first, end):
        earlier, share = (period - first) * count, at.overlap[period]
        for place in range(count):
            alloy, part = np.uint64(alloys[place]), 0.0
            profits[earlier + reach + place] = profit = worth - unit[period] - rent[period, alloy]
            if profit > 0:
                link = np.uint64(at.first_link[family]) + place * reach
                part = at.windows.share[period, alloy + np.uint64(1)]
                for cell in range(reach):
                    beaten = share[link + cell] * (profits[earlier + cell] >= profit)
                    part -= beaten
                    parts[earlier + cell] -= share[link + cell] - beaten
            parts[earlier + reach + place] = part
    for period in range(first, end):
        for place in range(count):
            own = (period - first) * count + reach + place
            part = parts[own] if profits[own] > 0 else 0.0
            made[period, np.uint64(alloys[place])] += part * at.size[order]
            total += part
    return total


@step
def _note_overloads(at: Relaxation, prices: Floats, softness: float, slope: Floats) -> None:
    """A machine shares in the work if its rent is within the fraction `softness` of the cheapest."""
    for period in range(len(at.allowed)):
        for alloy in range(at.supply.shape[1]):
            place = _place(at, period, alloy)
            for resource in range(at.supply.shape[2]):
                slope[place + resource] = -at.windows.share[period, 1 + alloy] * at.supply[period, alloy, resource]
            for group in range(len(at.use)):
                made, rent = at.made[group, period, alloy], at.rent[group, period, alloy]
                slope[place] += made
                if at.use.shape[1] and made != 0:
                    dearest = (rent - prices[place]) * (1 + softness) + 1e-9 * rent + 1e-30
                    _mould(at.use[group], prices[place + 1 :], dearest, made, slope[place + 1 :])


@step
def _mould(use: Floats, prices: Floats, dearest: float, made: float, load: Floats) -> None:
    """Share a quantity out over the machines whose rent is below `dearest`, the more the further below."""
    total = 0.0
    for machine in range(len(use)):
        total += max(0.0, dearest - prices[machine] * use[machine]) if use[machine] > 0 else 0.0
    for machine in range(len(use) if total > 0 else 0):
        load[machine] += made * use[machine] * max(0.0, dearest - prices[machine] * use[machine]) / total


def step_seconds(flow: Flow, depth: int, *, with_machines: bool) -> float:
    """Roughly how long `evaluate` takes."""
    arrays = flow.arrays
    periods, alloys = arrays.capacity.shape
    sizes = np.unique(arrays.suits.T, axis=0).sum(axis=1).astype(float)
    links = sum((sizes**2 * (alloys - sizes) ** between).sum() for between in range(depth))
    overlaps = depth * (flow.suits.sum(axis=0) ** 2).sum() * min(periods, 8)
    rents = with_machines * arrays.rates.size * alloys
    return float(1e-9 * (periods * (20 * alloys ** (depth + 1) + 3 * (links + rents)) + 3 * overlaps + flow.cost.size))
