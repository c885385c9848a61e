"""The arrays that the daily kernels read, and their scratch space."""

from typing import NamedTuple

import numpy as np

from solvers.backends.mip.model import Floats, Indices
from solvers.daily.arrays import DailyArrays
from solvers.rolling.allocation import Network, new_network

LIGHTEST_KG = 1e-4
MOST_CELLS = 4 * 10**6


class OrderTable(NamedTuple):
    """Orders and limits. Costs count from each order's cheapest period; unmade firm demand is prohibitively dear."""

    first: Indices  # [alloy + 1]
    weight_kg: Floats  # [order]
    pieces: Indices  # [order]
    cost: Floats  # [period + 1, order], for each piece
    room_kg: Floats  # [alloy, furnace]
    heat_cost: Floats  # [furnace], plus a tiny cost per kg of capacity, so that ties go to smaller furnaces
    heat_hours: Floats  # [furnace]
    hours: Floats  # [period]
    most_heats: Indices  # [alloy, period, furnace]


class Packing(NamedTuple):
    """The heats of one alloy, in order of period. One more, the last, holds the pieces that are not poured.

    Orders are numbered from the alloy's first.
    """

    period: Indices  # [heat]
    free_kg: Floats  # [heat]
    pieces: Indices  # [heat, order]
    best: Indices  # [heat, order]: the pieces of the best packing so far
    members: Indices  # [heat, place]: the orders with pieces there
    place: Indices  # [heat, order]
    member_count: Indices  # [heat]
    regret: Floats  # [period + 1, order]: a piece's cost at the flow's prices, above its least
    rank: Floats  # [order]
    journal: Indices  # [entry, 4]: the order, count, origin and target of each part of the move being tried


def table_of(arrays: DailyArrays) -> OrderTable:
    cost = arrays.orders.cost - arrays.orders.cheapest
    is_finite, is_firm = np.isfinite(cost), np.isinf(cost[-1])
    prices = np.concatenate([cost[is_finite], arrays.heat_cost])
    tie_break = 1e-3 * min(1.0, prices[prices > 1e-9].min(initial=1.0)) / max(1.0, arrays.capacity_kg.max(initial=0.0))
    dearest = np.where(is_finite, cost, 0.0).max(axis=0)
    in_a_heat = np.minimum(
        arrays.pieces, arrays.capacity_kg.max(initial=0.0) / np.maximum(arrays.weight_kg, LIGHTEST_KG)
    )
    heat_worth = np.bincount(arrays.alloy, dearest * in_a_heat).max(initial=0.0) + arrays.heat_cost.max(initial=0.0)
    cost[-1, is_firm] = 10.0 * heat_worth + 1.0
    heat_cost = arrays.heat_cost + tie_break * arrays.capacity_kg
    fields = (arrays.first, arrays.weight_kg, arrays.pieces, cost, arrays.room_kg, heat_cost, arrays.heat_hours)
    # Another layout would be another type to Numba, which would compile every kernel again.
    return OrderTable._make(map(np.ascontiguousarray, (*fields, arrays.hours, arrays.most_heats)))


def network_of(table: OrderTable) -> Network:
    """The same orders in kilograms, for sharing out in fractions."""
    weight_kg = np.maximum(table.weight_kg, LIGHTEST_KG)
    return new_network(table.cost / weight_kg, weight_kg * table.pieces)


def new_packing(table: OrderTable) -> Packing:
    orders = int(np.diff(table.first).max(initial=1))
    wanted = table.most_heats.sum(axis=(1, 2)).max(initial=0)
    heats = int(min(wanted, MOST_CELLS // orders)) + 1
    return Packing(
        period=np.zeros(heats, dtype=np.int64),
        member_count=np.zeros(heats, dtype=np.int64),
        free_kg=np.zeros(heats),
        regret=np.zeros((len(table.cost), orders)),
        rank=np.zeros(orders),
        journal=np.zeros((16, 4), dtype=np.int64),
        **{name: np.zeros((heats, orders), dtype=np.int64) for name in ("pieces", "best", "members", "place")},
    )
