"""Linear models that every plan satisfies, so that their optimum is a proved bound.

Heats are counted per furnace and alloy, and an alloy's heats pool their metal.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.backends import mip
from solvers.cycle.arrays import Equipment, Floats, Ints
from solvers.cycle.capacity import open_heats
from solvers.cycle.methods.auto.lines import Lines, kg_ahead, liquid_shares

ROUGH_STEPS = 20
HEAVY_PIECE = 0.1  # of the largest furnace


@dataclass
class Relaxation:
    """A model, and where its parts are."""

    model: mip.Model
    take: Ints  # by line: pieces, or for an all-or-none line the share of it
    unit: Ints  # by line: pieces in one unit of `take`
    heats: Ints  # [furnace, alloy]: heats that are not locked
    minute_rows: Ints
    cap_rows: Ints
    reactor_rows: Ints
    furnace_rows: Ints
    used: Ints  # [furnace, alloy]: whether there is any heat, locked or not; empty if the heats have no order

    def heat_prices(self, duals: Floats, equipment: Equipment) -> Floats:
        """By furnace, what a heat costs if it earns its economy, with the worth of the turn that it takes."""
        turn = duals[self.reactor_rows][equipment.reactor] + duals[self.furnace_rows]
        return equipment.heat_cost - equipment.economy * equipment.economic.any() + turn

    def prices(self, solution: mip.Solution) -> Floats | None:
        """The worth of one more minute under each limit."""
        return None if solution.duals is None else np.maximum(solution.duals[self.minute_rows], 0.0)


def rough_prices(lines: Lines) -> Floats:
    """Prices of minutes by a few subgradient steps, with all the heats as one. They take no solver, and little time."""
    best = prices = np.zeros(len(lines.limit_min))
    limit_min, line_minutes = np.maximum(lines.limit_min, 1e-9), lines.minutes * lines.quantity[:, None]
    lowest = math.inf
    for step in range(ROUGH_STEPS):
        value, share = _priced_fill(lines, prices)
        if value < lowest:
            lowest, best = value, prices
        overload = np.clip(np.einsum("i,il->l", share, line_minutes) / limit_min - 1, -1, 1)
        prices = np.maximum(prices + 0.8**step * overload * lowest / limit_min / len(prices), 0.0)
    return best


def _priced_fill(lines: Lines, prices: Floats) -> tuple[float, Floats]:
    """A limit on the value of the optional pieces, whatever the prices, and the share of each line that attains it."""
    line_value: Floats = np.where(lines.required, 0.0, np.maximum(lines.net_value(prices), 0.0)) * lines.quantity
    line_kg = lines.weight_kg * lines.quantity
    share = liquid_shares(line_value, line_kg, lines.most_kg - line_kg[lines.required].sum()) * (line_value > 0)
    return float((share * line_value).sum() + (prices * lines.limit_min).sum()), share


def plain_bound(lines: Lines, prices: Floats) -> float:
    """A bound that takes no solver: the best pieces per kg, in heats that cost nothing unless they pay."""
    equipment = lines.equipment
    heat_gain = equipment.economy * equipment.economic.any() - equipment.heat_cost
    paying = (np.maximum(heat_gain, 0) * np.maximum(open_heats(equipment)[0], 0)).sum()
    return float(lines.fixed_value + _priced_fill(lines, prices)[0] + paying + heat_gain[equipment.lock_furnace].sum())


def pooled(lines: Lines) -> Relaxation:
    """The heats in no order: each earns the economy if any pair could give it."""
    equipment, model = lines.equipment, mip.Model(maximise=True)
    by_furnace, by_reactor = open_heats(equipment)
    unit = np.where(lines.all_or_none, lines.quantity, 1)
    most = lines.quantity // unit
    take = model.variables(len(unit), lower=most * lines.required, upper=most, cost=lines.value * unit)
    net_cost = equipment.heat_cost[:, None] - equipment.economy[:, None] * equipment.economic.any(axis=0)
    heats = model.variables(
        equipment.melts.shape, upper=np.where(equipment.melts, np.inf, 0), cost=-net_cost, integer=True
    )
    model.offset = lines.fixed_value - net_cost[equipment.lock_furnace, equipment.lock_alloy].sum()
    minute_rows = model.rows(len(lines.limit_min), upper=lines.limit_min)
    model.add(minute_rows, take[:, None], lines.minutes * unit[:, None])
    cap_rows, needs = model.rows(len(lines.caps.room), upper=lines.caps.room), lines.caps.needs
    model.add(cap_rows[needs.column], take[needs.row], needs.amount * unit[needs.row])
    reactor_rows = model.rows(len(by_reactor), upper=by_reactor)
    model.add(reactor_rows[equipment.reactor][:, None], heats)
    # A furnace limit that only repeats its reactor's would take the reactor's dual.
    is_own = by_furnace < by_reactor[equipment.reactor]
    furnace_rows = model.rows(len(by_furnace), upper=np.where(is_own, by_furnace, np.inf))
    model.add(furnace_rows[:, None], heats)
    relaxation = Relaxation(model, take, unit, heats, minute_rows, cap_rows, reactor_rows, furnace_rows, heats[:0])
    _pool_metal(relaxation, lines)
    _count_large_pieces(relaxation, lines)
    _count_places(relaxation, lines)
    return relaxation


def _pool_metal(relaxation: Relaxation, lines: Lines) -> None:
    """Pieces too heavy for the smaller furnaces count against the larger ones alone."""
    for size in np.unique(lines.least_size):
        piece_kg = lines.weight_kg * (lines.least_size >= size)
        _limit_by_alloy(relaxation, lines, piece_kg, lines.equipment.capacity_kg * (lines.furnace_size >= size))


def _count_large_pieces(relaxation: Relaxation, lines: Lines) -> None:
    """A heat takes only one piece of over half its capacity, and two of over a third."""
    for part_kg in (lines.sizes_kg[:, None] / [2, 3]).ravel() * (1 + 1e-9):
        if part_kg > 0:
            parts, places = np.floor(lines.weight_kg / part_kg), np.floor(lines.equipment.capacity_kg / part_kg + 1e-12)
            # Where most of the weight is in small pieces, these rows would only slow the solver.
            if (parts * part_kg * lines.quantity).sum() > 0.3 * (lines.weight_kg * lines.quantity).sum():
                _limit_by_alloy(relaxation, lines, parts, places)


def _count_places(relaxation: Relaxation, lines: Lines) -> None:
    """An all-or-none line that fills several heats needs a place in them for each of its pieces."""
    largest_kg = lines.sizes_kg.max(initial=0.0)
    is_large = (lines.weight_kg * lines.quantity > largest_kg) & (lines.weight_kg > HEAVY_PIECE * largest_kg)
    line = np.flatnonzero(lines.all_or_none & is_large)
    places = np.floor(lines.equipment.capacity_kg / lines.weight_kg[line, None] + 1e-9)
    rows = relaxation.model.rows(len(line), upper=0.0)
    relaxation.model.add(rows, relaxation.take[line], lines.quantity[line])
    relaxation.model.add(rows[:, None], relaxation.heats[:, lines.alloy[line]].T, -places)


def _limit_by_alloy(relaxation: Relaxation, lines: Lines, per_piece: Floats, per_heat: Floats) -> None:
    rows = relaxation.model.rows(lines.alloy_count, upper=0.0)
    relaxation.model.add(rows[lines.alloy], relaxation.take, per_piece * relaxation.unit)
    relaxation.model.add(rows, relaxation.heats, -per_heat[:, None])


def charge_for_parts(relaxation: Relaxation, lines: Lines) -> None:
    """A line is poured whole, or pays for being a part. This tightens only a model that is solved by branching."""
    model, cost = relaxation.model, lines.start_cost + lines.split_cost
    is_free = ~lines.all_or_none & ~lines.required & (lines.quantity == lines.whole)
    charged = np.flatnonzero(is_free & lines.pays_for_cuts & (lines.least_cost == 0) & (cost > 0))
    quantity = lines.quantity[charged]
    whole = model.variables(len(charged), upper=1.0, integer=True)
    part = model.variables(len(charged), upper=1.0, cost=-cost[charged], integer=True)
    at_least, at_most = model.rows(len(charged), lower=0.0), model.rows(len(charged), upper=0.0)
    for rows in (at_least, at_most):
        model.add(rows, relaxation.take[charged])
        model.add(rows, whole, -quantity)
    model.add(at_most, part, 1 - quantity)


def tie_lines_to_heats(relaxation: Relaxation, lines: Lines, prices: Floats) -> None:
    """A sliver of a heat may not pour the whole of an alloy's best lines. Only the best need a row to say so."""
    model, equipment = relaxation.model, lines.equipment
    melted = model.variables(lines.alloy_count, upper=1.0)
    for heats in (relaxation.used, relaxation.heats):
        rows = model.rows(lines.alloy_count, upper=0.0)
        model.add(rows, melted)
        model.add(rows, heats, -1.0)
    order = lines.ranked(prices)
    ahead_kg = kg_ahead(lines.alloy[order], (lines.weight_kg * lines.quantity)[order])
    best = order[ahead_kg <= equipment.capacity_kg.max(initial=0)]
    rows = model.rows(len(best), upper=0.0)
    model.add(rows, relaxation.take[best])
    model.add(rows, melted[lines.alloy[best]], -(lines.quantity // relaxation.unit)[best])
