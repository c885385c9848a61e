"""The arrays in which the Lagrangian bound is raised."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.mip.model import Floats, Indices
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.flow import Flow


class Ascent(NamedTuple):
    """There is a price for each order. By campaigns, one for the room of each period and alloy follows them."""

    by_campaigns: bool
    allowed: NDArray[np.bool_]  # [period, alloy]
    item: Indices  # [order]
    weight: Floats  # [period, alloy, item]: how much room a unit takes
    room: Floats  # [period, alloy]
    size: Floats  # [price]: the quantity that it is paid on
    highest: Floats  # [price]
    worth: Floats  # [price]: the best so far
    through: Floats  # [period, alloy]: their bound on the sequences with that choice
    share: Floats  # [period, alloy]: how often each was chosen lately
    trial: Floats  # [price]: those being tried
    unmade: Floats  # [price]: the fraction of an order left unmade, or by which a room is overfilled
    direction: Floats  # [price]: the same, smoothed
    gain: Floats  # [period, alloy]: the worth, less the cost, of the best furnace load
    margin: Floats  # [period, alloy]: the profit of the last unit in that load
    ahead: Floats  # [period, alloy]: the least cost from that period on
    chosen: Indices  # the cheapest sequence
    misses: Indices  # one count: the steps since the last gain, which on a large problem span several calls
    wanted: Indices  # this and the next three: scratch
    suited: Indices
    profit: Floats
    amount: Floats
    campaign_gain: Floats  # [alloy, first period, last period]
    last: Indices  # [period, alloy]: where the best campaign from that period ends
    after: Floats  # [period, alloy]: the least cost from that period on, starting with another alloy
    behind: Floats  # [period, alloy]: the least cost up to a campaign that ends there


def new_ascent(flow: Flow, *, by_campaigns: bool, resource_prices: Floats | None = None) -> Ascent:
    arrays, orders = flow.arrays, flow.arrays.orders
    periods, alloys = shape = arrays.capacity.shape
    weight, room = np.ones((*shape, len(arrays.rates))), np.minimum(arrays.capacity, orders.size.sum())
    if resource_prices is not None and len(resource_prices) > 1:
        weight, room = _one_limit(arrays, room, resource_prices)
    size = np.append(orders.size, np.where(room > 0, room, 1.0) if by_campaigns else [])
    scratch, ends = max(len(orders.size), periods) + 2, periods + 1 if by_campaigns else 0
    return Ascent(
        by_campaigns=by_campaigns,
        allowed=np.ones(shape, dtype=np.bool_),
        item=np.ascontiguousarray(orders.item),
        weight=np.ascontiguousarray(weight),
        room=np.ascontiguousarray(room),
        size=size,
        highest=np.append(flow.cost[-1], np.full(len(size) - len(orders.size), np.inf)),
        chosen=np.zeros(periods, dtype=np.int64),
        misses=np.zeros(1, dtype=np.int64),
        wanted=np.zeros(scratch, dtype=np.int64),
        suited=np.zeros(scratch, dtype=np.int64),
        campaign_gain=np.zeros((alloys, ends, ends)),
        last=np.zeros(shape, dtype=np.int64),
        after=np.zeros((ends, alloys)),
        **{name: np.zeros(shape) for name in ("through", "share", "gain", "margin", "ahead", "behind")},
        **{name: np.zeros(len(size)) for name in ("worth", "trial", "direction", "unmade")},
        **{name: np.zeros(scratch) for name in ("profit", "amount")},
    )


def _one_limit(arrays: ShiftArrays, furnace_room: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """Add up the limits of the furnace and the machines, by a price for each [resource, alloy, period].

    A unit weighs what it costs on its cheapest machine. Every plan keeps the summed limit, whatever the prices.
    """
    prices = np.maximum(prices, 0.0).T
    moulding = np.full((*furnace_room.shape, len(arrays.rates)), np.inf)
    for machine, rates in enumerate(arrays.rates.T, start=1):
        able = rates > 0
        moulding[:, :, able] = np.minimum(moulding[:, :, able], prices[:, :, machine, None] / rates[able])
    moulding[np.isinf(moulding)] = 0.0
    furnace = prices[:, :, 0] + 1e-3 * moulding.mean(axis=2) + 1e-12
    weight = furnace[:, :, None] + moulding
    room = furnace * furnace_room + prices[:, :, 1:].sum(axis=2) * arrays.hours[:, None]
    return weight / weight.mean(axis=2, keepdims=True), room / weight.mean(axis=2)
