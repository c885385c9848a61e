"""For small problems: the pooled model with whole pieces in single heats, and every cost as the checker charges it.

What remains relaxed is the order of locked heats, and a loop of heats that is detached from its furnace's walk.
"""

import numpy as np

from solvers import mip
from solvers.cycle.arrays import Floats, Ints
from solvers.lookahead.problem import Problem
from solvers.lookahead.relaxation import Pooled
from solvers.lookahead.shares import Shares
from solvers.lookahead.tables import ItemTable, item_table


def heats_with_pieces(shares: Shares) -> Ints:
    """[cycle, furnace, alloy]: the most heats that could pour anything."""
    cycles, _, alloys = shares.locks.shape
    pieces = np.zeros((alloys, cycles), dtype=np.int64)
    np.add.at(pieces, shares.alloy, np.isfinite(shares.cost[:, :-1]) * shares.quantity[:, None])
    return np.minimum(shares.furnace_heats[:, :, None], pieces.T[:, None]) * shares.can_melt


def count_lots(shares: Shares) -> int:
    """The pairs of item and heat that `pack` would make."""
    return int((heats_with_pieces(shares).sum(axis=1).T[shares.alloy] * np.isfinite(shares.cost[:, :-1])).sum())


def pack(relaxation: Pooled, shares: Shares, problem: Problem) -> None:
    """Tighten a model that keeps every possible pour."""
    model, most = relaxation.model, heats_with_pieces(shares)
    cycle, furnace, alloy, place = np.nonzero(most[..., None] > np.arange(most.max(initial=0)))
    is_melted, capacity_kg = model.variables(len(cycle), upper=1.0, integer=True), shares.capacity_kg[furnace]
    rows = model.rows(most.shape, upper=0.0)
    model.add(rows[cycle, furnace, alloy], is_melted)
    model.add(rows, relaxation.heats, -1.0)
    later = np.flatnonzero(place)
    rows = model.rows(len(later), upper=0.0)
    model.add(rows, is_melted[later])
    model.add(rows, is_melted[later - 1], -1.0)

    fits = shares.weight_kg[relaxation.item, None] <= capacity_kg
    pour, heat = np.nonzero(
        (relaxation.cycle[:, None] == cycle) & (shares.alloy[relaxation.item, None] == alloy) & fits
    )
    item = relaxation.item[pour]
    per_heat = np.minimum(shares.quantity[item], capacity_kg[heat] // np.maximum(shares.weight_kg[item], 1e-200))
    pieces, is_lot = model.variables(len(pour), integer=True), model.variables(len(pour), upper=1.0, integer=True)
    _at_most(model, pieces, is_lot, per_heat)
    _at_most(model, is_lot, is_melted[heat])
    rows = model.rows(len(cycle), upper=0.0)
    model.add(rows[heat], pieces, shares.weight_kg[item])
    model.add(rows, is_melted, -capacity_kg)
    rows = model.rows(len(relaxation.share), lower=0.0, upper=0.0)
    model.add(rows[pour], pieces)
    model.add(rows, relaxation.share, -shares.quantity[relaxation.item])
    model.integer[relaxation.share] = shares.all_or_none[relaxation.item]

    table = ItemTable(*(column[shares.item] for column in item_table(problem)))
    is_poured = model.variables(len(relaxation.share), upper=1.0, integer=True)
    _at_most(model, is_lot, is_poured[pour])
    _at_most(model, relaxation.share, is_poured)
    _charge_dates(relaxation, shares, table, is_poured)
    model.offset += _locked_lots_cost(problem)
    _charge_beyond_first(model, item, is_lot, shares.locked, table.split_cost)
    is_new = (relaxation.cycle > 0) | (shares.locked[relaxation.item] == 0)
    _charge_beyond_first(model, relaxation.item[is_new], is_poured[is_new], shares.locked, table.partial_cost)
    rows = model.rows(len(pour), lower=0.0)
    model.add(rows, pieces)
    model.add(rows, is_lot, -table.min_lot[item])
    is_small = model.variables(len(pour), upper=1.0, cost=table.small_lot_cost[item], integer=True)
    model.add(rows, is_small, table.min_lot[item] - 1)


def _charge_dates(relaxation: Pooled, shares: Shares, table: ItemTable, is_poured: Ints) -> None:
    """Pieces pay by their own cycle, and an item pays each step of its `finish_cost` up to its last piece."""
    model, item, cycle = relaxation.model, relaxation.item, relaxation.cycle
    model.cost[relaxation.share] = table.piece_cost[item, cycle] * shares.quantity[item]
    model.cost[relaxation.elsewhere] = table.piece_cost[:, -1] * shares.quantity
    steps = np.diff(table.finish_cost, axis=1, prepend=0.0)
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


def _at_most(model: mip.Model, lesser: Ints, greater: Ints, times: Floats | float = 1.0) -> None:
    rows = model.rows(lesser.shape, upper=0.0)
    model.add(rows, lesser)
    model.add(rows, greater, -times)
