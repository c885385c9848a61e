"""Demand net of initial stock, and its rows in the linear models of the `daily` and `shift` methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.backends.mip.model import Floats, Indices, Model
from solvers.rolling.periods import Stocked, each_period


@dataclass(frozen=True)
class NetOrders:
    """What is still to be made once the initial stock is used: one order for each item and due period.

    `cost[period, order]` is what a unit costs in holding or backlog if it is made in that period. A last row holds
    the cost of never making it. A forbidden choice costs infinity. `fixed_cost` is that of holding the initial stock.
    """

    item: Indices
    due: Indices
    size: Floats
    cost: Floats
    fixed_cost: float

    @property
    def least_cost(self) -> float:
        """A bound on every plan: each order made when it is cheapest. An order with no choice counts as nothing."""
        return self.fixed_cost + float((self.size * self.cheapest).sum())

    @property
    def cheapest(self) -> Floats:
        return np.nan_to_num(self.cost.min(axis=0), posinf=0.0)

    def only(self, chosen: NDArray) -> "NetOrders":
        picked = {"item": self.item[chosen], "due": self.due[chosen], "size": self.size[chosen]}
        return replace(self, **picked, cost=np.ascontiguousarray(self.cost[:, chosen]))


def by_period(values: Sequence[float | Sequence[float]], periods: int) -> Floats:
    return np.array([each_period(value, periods) for value in values], dtype=float).reshape(len(values), periods)


def net_orders(items: Sequence[Stocked], periods: int) -> NetOrders:
    demand = by_period([item.demand for item in items], periods)
    holding = by_period([item.holding_cost for item in items], periods)
    backlog = by_period([item.backlog_cost or 0.0 for item in items], periods)
    uncovered = demand.cumsum(axis=1) - np.array([item.initial_stock for item in items], dtype=float)[:, None]
    net = np.clip(uncovered, 0.0, demand)
    item, due = np.nonzero(net > 1e-9)
    held, owed = (np.pad(rate.cumsum(axis=1), ((0, 0), (1, 0))) for rate in (holding, backlog))
    is_late = np.arange(periods + 1)[:, None] > due
    cost = np.where(is_late, owed.T[:, item] - owed[item, due], held[item, due] - held.T[:, item])
    cost[is_late & np.array([each.backlog_cost is None for each in items], dtype=bool)[item]] = np.inf
    fixed_cost = float((holding * np.maximum(0.0, -uncovered)).sum())
    return NetOrders(item, due, net[item, due], np.ascontiguousarray(cost), fixed_cost)


def add_stock_balance(model: Model, items: Sequence[Stocked], periods: int) -> Indices:
    """Add the papers' stock and backlog variables. Returns a row by item and period, for what is made then."""
    due = by_period([item.demand for item in items], periods)
    due[:, :1] -= np.array([item.initial_stock for item in items], dtype=float)[:, None]
    may_owe = np.array([0.0 if item.backlog_cost is None else np.inf for item in items])[:, None]
    held = model.variables(due.shape, cost=by_period([item.holding_cost for item in items], periods))
    backlog = by_period([item.backlog_cost or 0.0 for item in items], periods)
    owed = model.variables(due.shape, cost=backlog, upper=may_owe)
    rows = model.rows(due.shape, lower=due, upper=due)
    for stock, sign in ((held, 1.0), (owed, -1.0)):
        model.add(rows, stock, -sign)
        model.add(rows[:, 1:], stock[:, :-1], sign)
    return rows


def add_orders(model: Model, orders: NetOrders) -> tuple[Indices, Indices, Indices]:
    """Add a variable for the part of each order that is made in each period, which bounds far better than stocks.

    Returns the period, the order and the variable of each. A period that costs more than never is left out.
    """
    never = orders.cost[-1]
    period, order = np.nonzero(np.isfinite(orders.cost[:-1]) & (orders.cost[:-1] <= never))
    made = model.variables(len(order), upper=orders.size[order], cost=orders.cost[period, order])
    optional = np.flatnonzero(np.isfinite(never))
    rows = model.rows(len(never), lower=orders.size, upper=orders.size)
    model.add(rows[order], made)
    model.add(rows[optional], model.variables(len(optional), upper=orders.size[optional], cost=never[optional]))
    return period, order, made
