"""Whole pieces into the heats of one alloy, by rounding the flow that would be best if pieces could be cut.

A pattern is an alloy's number of heats by period and furnace.
"""

import numpy as np

from solvers.backends.compiled import step
from solvers.backends.mip.model import Indices
from solvers.daily.methods.order_table import LIGHTEST_KG, OrderTable, Packing
from solvers.rolling.allocation import Network, allocate


@step
def relax(table: OrderTable, net: Network, alloy: int, pattern: Indices) -> float:
    """The pattern's cost, heats included, if pieces could be cut. It leaves the flow and its prices in `net`."""
    first, last, cost = table.first[alloy], table.first[alloy + 1], 0.0
    for period in range(len(pattern)):
        net.capacity[period] = 0.0
        for furnace in range(len(table.heat_cost)):
            net.capacity[period] += pattern[period, furnace] * max(table.room_kg[alloy, furnace], LIGHTEST_KG)
            cost += pattern[period, furnace] * table.heat_cost[furnace]
    return cost + allocate(net, first, last, np.inf, 50 + 10 * (last - first) * len(pattern))[0]


@step
def round_flow(table: OrderTable, net: Network, packing: Packing, alloy: int, pattern: Indices) -> int:
    """Pack the pattern that was last relaxed. Returns its number of heats, which is the index of the unpoured."""
    first, orders = table.first[alloy], table.first[alloy + 1] - table.first[alloy]
    heats, start = open_heats(table, net, packing, alloy, pattern), 0
    while start < heats:
        period, end = packing.period[start], start
        while packing.period[end] == period:
            end += 1
        for order in range(orders):  # First, heaviest first, what the flow pours now with no doubt.
            packing.rank[order] = _gain_per_kg(table, net, first + order, period)
            if packing.rank[order] > net.price[period] * (1 + 1e-9) + 1e-9:
                _pour(table, packing, first, order, packing.pieces[heats, order], (start, end, heats))
        _pour_by_rank(table, net, packing, first, (start, end, heats))
        start = end
    for order in range(orders):
        while packing.pieces[heats, order]:
            heat = _cheapest_gap(table, packing, first, order, heats)
            if heat == heats:
                break
            _pour(table, packing, first, order, packing.pieces[heats, order], (heat, heat + 1, heats))
    return heats


@step
def open_heats(table: OrderTable, net: Network, packing: Packing, alloy: int, pattern: Indices) -> int:
    """Set out the pattern's heats with nothing poured, and price each piece by the last flow."""
    first, orders, heats = table.first[alloy], table.first[alloy + 1] - table.first[alloy], 0
    for period in range(len(pattern)):
        for furnace in range(len(table.heat_cost)):
            for _ in range(pattern[period, furnace]):
                packing.period[heats], packing.free_kg[heats] = period, table.room_kg[alloy, furnace]
                heats += 1
    packing.period[heats], packing.free_kg[heats] = len(pattern), np.inf
    for heat in range(heats + 1):
        packing.member_count[heat] = 0
        for order in range(orders):
            packing.pieces[heat, order] = 0
    packing.member_count[heats] = orders
    for order in range(orders):
        packing.pieces[heats, order] = table.pieces[first + order]
        packing.members[heats, order] = packing.place[heats, order] = order
        least = np.inf
        for period in range(len(table.cost)):
            priced = table.cost[period, first + order] + net.price[period] * table.weight_kg[first + order]
            packing.regret[period, order], least = priced, min(least, priced)
        for period in range(len(table.cost)):
            packing.regret[period, order] -= least
    return heats


@step
def _gain_per_kg(table: OrderTable, net: Network, order: int, period: int) -> float:
    """What pouring a piece now saves over the best later period, at the flow's prices."""
    weight_kg, later = max(table.weight_kg[order], LIGHTEST_KG), table.cost[len(table.hours), order]
    for other in range(period + 1, len(table.hours)):
        if net.capacity[other] > 0:
            later = min(later, table.cost[other, order] + net.price[other] * weight_kg)
    return (later - table.cost[period, order]) / weight_kg


@step
def _pour_by_rank(table: OrderTable, net: Network, packing: Packing, first: int, day: tuple[int, int, int]) -> None:
    """Fill what room is left with the pieces that gain most by it, or that the flow pours now."""
    start, _, unpoured = day
    while True:
        best = -1
        for place in range(packing.member_count[unpoured]):
            order = packing.members[unpoured, place]
            if best < 0 or (packing.rank[order], best) > (packing.rank[best], order):
                best = order
        if best < 0 or packing.rank[best] < -1e-9:
            return
        count = packing.pieces[unpoured, best]
        if packing.rank[best] <= 1e-9:
            flow_kg = net.flow[packing.period[start], first + best]
            count = min(count, int(flow_kg / max(table.weight_kg[first + best], LIGHTEST_KG) + 0.999))
        _pour(table, packing, first, best, count, day)
        packing.rank[best] = -np.inf


@step
def _pour(table: OrderTable, packing: Packing, first: int, order: int, count: int, day: tuple[int, int, int]) -> None:
    """Pour up to `count` unpoured pieces into these heats, each time into the fullest that has room."""
    (start, end, unpoured), weight_kg = day, table.weight_kg[first + order]
    while count > 0:
        best = -1
        for heat in range(start, end):
            if packing.free_kg[heat] >= weight_kg and (best < 0 or packing.free_kg[heat] < packing.free_kg[best]):
                best = heat
        if best < 0:
            return
        poured = fitting(weight_kg, packing.free_kg[best], count)
        shift_pieces(packing, order, poured, unpoured, best, weight_kg)
        count -= poured


@step
def _cheapest_gap(table: OrderTable, packing: Packing, first: int, order: int, heats: int) -> int:
    best = heats
    for heat in range(heats):
        is_cheaper = table.cost[packing.period[heat], first + order] < table.cost[packing.period[best], first + order]
        if is_cheaper and packing.free_kg[heat] >= table.weight_kg[first + order]:
            best = heat
    return best


@step
def fitting(weight_kg: float, free_kg: float, most: int) -> int:
    """How many pieces fit, given that one does."""
    return most if weight_kg * most <= free_kg else max(1, int(free_kg / weight_kg))


@step
def shift_pieces(packing: Packing, order: int, count: int, origin: int, target: int, weight_kg: float) -> None:
    if packing.pieces[target, order] == 0:
        packing.place[target, order] = packing.member_count[target]
        packing.members[target, packing.member_count[target]] = order
        packing.member_count[target] += 1
    packing.pieces[target, order] += count
    packing.pieces[origin, order] -= count
    packing.free_kg[target] -= count * weight_kg
    packing.free_kg[origin] += count * weight_kg
    if packing.pieces[origin, order] == 0:
        packing.member_count[origin] -= 1
        last, place = packing.members[origin, packing.member_count[origin]], packing.place[origin, order]
        packing.members[origin, place], packing.place[origin, last] = last, place
