"""Tighten the pooled model with whole pieces in single heats, and with the costs of cutting an item into lots."""

import numpy as np

from solvers.backends import mip
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.lookahead.problem import Problem
from solvers.lookahead.proofs.relaxation import Pooled, order_heats, pooled
from solvers.lookahead.proofs.shares import Shares
from solvers.lookahead.tables import ItemTable


def count_lots(shares: Shares) -> int:
    """The pairs of item and heat in `nearly_exact`."""
    possible = np.isfinite(shares.cost[:, :-1])
    return int((_pouring_heats(shares, possible).sum(axis=1, dtype=float).T[shares.alloy] * possible).sum())


def nearly_exact(problem: Problem, shares: Shares, table: ItemTable) -> mip.Model:
    """Every cost as the checker charges it. It ignores the order of locked heats, and allows a rare detached loop."""
    relaxation = pooled(shares, np.isfinite(shares.cost[:, :-1]))
    order_heats(relaxation, shares)
    is_poured = _pack(relaxation, shares._replace(split_cost=table.split_cost[shares.item]), table)
    _charge_dates(relaxation, shares, table, is_poured)
    relaxation.model.offset += _locked_lots_cost(problem)
    return relaxation.model


def _pack(relaxation: Pooled, shares: Shares, table: ItemTable) -> Ints:
    """It returns whether each pour has any piece."""
    model, kept = relaxation.model, np.zeros(shares.cost[:, :-1].shape, dtype=bool)
    kept[relaxation.item, relaxation.cycle] = True
    most = _pouring_heats(shares, kept)
    cycle, furnace, alloy, place = np.nonzero(most[..., None] > np.arange(most.max(initial=0)))
    heats, capacity_kg = model.variables(len(cycle), upper=1.0, integer=True), shares.capacity_kg[furnace]
    rows = model.rows(most.shape, upper=0.0)
    model.add(rows[cycle, furnace, alloy], heats)
    model.add(rows, relaxation.heats, -1.0)
    later = np.flatnonzero(place)
    _at_most(model, heats[later], heats[later - 1])

    fits = (relaxation.cycle[:, None] == cycle) & (shares.alloy[relaxation.item, None] == alloy)
    pour, heat = np.nonzero(fits & (shares.weight_kg[relaxation.item, None] <= capacity_kg))
    item = relaxation.item[pour]
    per_heat = np.minimum(
        shares.quantity[item], np.floor(capacity_kg[heat] / np.maximum(shares.weight_kg[item], 1e-200))
    )
    pieces = model.variables(len(pour), upper=shares.quantity[item], integer=True)
    lots = model.variables(len(pour), upper=1.0, integer=True)
    _at_most(model, pieces, lots, per_heat)
    _at_most(model, lots, heats[heat])
    rows = model.rows(len(cycle), upper=0.0)
    model.add(rows[heat], pieces, shares.weight_kg[item])
    model.add(rows, heats, -capacity_kg)
    rows = model.rows(len(relaxation.share), lower=0.0, upper=0.0)
    model.add(rows[pour], pieces)
    model.add(rows, relaxation.share, -shares.quantity[relaxation.item])

    _charge_beyond_first(model, item, lots, shares.locked, shares.split_cost)
    min_lot, small_lot_cost = table.min_lot[shares.item[item]], table.small_lot_cost[shares.item[item]]
    rows = model.rows(len(pour), lower=0.0)
    model.add(rows, pieces)
    model.add(rows, lots, -min_lot)
    model.add(rows, model.variables(len(pour), cost=small_lot_cost, integer=True), min_lot - 1)
    return charge_cycles(relaxation, shares, table.partial_cost[shares.item])


def charge_cycles(relaxation: Pooled, shares: Shares, cost: Floats) -> Ints:
    """An item pays `cost` for each cycle beyond its first. It returns whether each pour has any piece."""
    model, item = relaxation.model, relaxation.item
    model.integer[relaxation.share] = (shares.all_or_none | (shares.quantity == 1))[item]
    is_poured = model.variables(len(item), upper=1.0, integer=True)
    _at_most(model, relaxation.share, is_poured)
    is_new = (relaxation.cycle > 0) | (shares.locked[item] == 0)
    _charge_beyond_first(model, item[is_new], is_poured[is_new], shares.locked, cost)
    return is_poured


def _pouring_heats(shares: Shares, kept: Flags) -> Ints:
    """[cycle, furnace, alloy]: the most heats that could pour anything."""
    cycles, _, alloys = shares.locks.shape
    pieces = np.zeros((alloys, cycles), dtype=np.int64)
    np.add.at(pieces, shares.alloy, kept * shares.quantity[:, None])
    return np.minimum(shares.furnace_heats[:, :, None], pieces.T[:, None]) * shares.can_melt


def _charge_dates(relaxation: Pooled, shares: Shares, table: ItemTable, is_poured: Ints) -> None:
    """Pieces pay by their own cycle, and an item pays each step of its `finish_cost` up to its last piece."""
    model, item, cycle = relaxation.model, relaxation.item, relaxation.cycle
    model.cost[relaxation.share] = table.piece_cost[shares.item[item], cycle] * shares.quantity[item]
    model.cost[relaxation.elsewhere] = table.piece_cost[shares.item, -1] * shares.quantity
    steps = np.diff(table.finish_cost[shares.item], axis=1, prepend=0.0)
    is_open = model.variables(steps.shape, upper=1.0, cost=steps, integer=True)
    _at_most(model, is_open[:, 1:], is_open[:, :-1])
    _at_most(model, is_poured, is_open[item, cycle])
    rows = model.rows(steps.shape, upper=0.0)
    model.add(rows, is_open, -1.0)
    model.add(rows, relaxation.elsewhere[:, None])
    model.add(rows[item], relaxation.share[:, None], np.arange(steps.shape[1]) <= cycle[:, None])


def _charge_beyond_first(model: mip.Model, item: Ints, marks: Ints, locked: Ints, cost: Floats) -> None:
    """Each item pays `cost` for every one of its marks, less one unless it has begun in a locked heat."""
    rows = model.rows(len(cost), upper=locked == 0)
    model.add(rows[item], marks)
    model.add(rows, model.variables(len(cost), cost=cost), -1.0)


def _locked_lots_cost(problem: Problem) -> float:
    """What the lots in locked heats cost for being split or small."""
    cost = 0.0
    for item in problem.items:
        lots = [heat.items[item.id] for heat in problem.locked if heat.items.get(item.id)]
        cost += item.split_cost * len(lots[1:])
        cost += item.small_lot_cost * sum(count < min(item.min_lot, item.quantity) for count in lots)
    return cost


def _at_most(model: mip.Model, lesser: Ints, greater: Ints, times: Floats | Ints | float = 1.0) -> None:
    rows = model.rows(lesser.shape, upper=0.0)
    model.add(rows, lesser)
    model.add(rows, greater, -times)
