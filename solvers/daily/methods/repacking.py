"""Simulated annealing of the pieces in one alloy's heats."""

import math

import numpy as np

from solvers.backends.compiled import RngState, kernel, randrange, step, uniform
from solvers.backends.mip.model import Indices
from solvers.daily.methods.order_table import OrderTable, Packing
from solvers.daily.methods.packing import fitting, open_heats, relax, round_flow, shift_pieces
from solvers.rolling.allocation import Network

MOST_EJECTIONS = 4
COOLING = 30.0


@kernel
def pack(
    table: OrderTable,
    net: Network,
    packing: Packing,
    rng: RngState,
    alloy: int,
    pattern: Indices,
    moves: int,
    resume: bool,
) -> tuple[float, float]:
    """Leave a packing in `packing.best`, going on from the one there if `resume`. Returns its relaxed and true cost."""
    relaxed_cost, first = relax(table, net, alloy, pattern), table.first[alloy]
    if resume:
        heats = open_heats(table, net, packing, alloy, pattern)
        for heat in range(heats):
            for order in range(table.first[alloy + 1] - first):
                if packing.best[heat, order]:
                    shift_pieces(packing, order, packing.best[heat, order], heats, heat, table.weight_kg[first + order])
    else:
        heats = round_flow(table, net, packing, alloy, pattern)
    cost = 0.0
    for period in range(len(pattern)):
        for furnace in range(len(table.heat_cost)):
            cost += pattern[period, furnace] * table.heat_cost[furnace]
    loss = cost + _keep(table, packing, alloy, heats) - relaxed_cost
    return relaxed_cost, cost + _anneal(table, packing, rng, alloy, heats, loss, moves)


@step
def _keep(table: OrderTable, packing: Packing, alloy: int, heats: int) -> float:
    """Note this packing as the best. Returns the cost of its pieces."""
    first, cost = table.first[alloy], 0.0
    for heat in range(heats + 1):
        for order in range(table.first[alloy + 1] - first):
            packing.best[heat, order] = packing.pieces[heat, order]
        for place in range(packing.member_count[heat]):
            order = packing.members[heat, place]
            cost += packing.pieces[heat, order] * table.cost[packing.period[heat], first + order]
    return cost


@step
def _anneal(
    table: OrderTable, packing: Packing, rng: RngState, alloy: int, heats: int, loss: float, moves: int
) -> float:
    """`loss` is what whole pieces cost over the flow. It sets the temperature, and rules out any greater regret."""
    first = table.first[alloy]
    best = _keep(table, packing, alloy, heats)
    above_best, temperature = 0.0, loss / (heats + 1) * 0.1 * 10.0 ** uniform(rng)
    cooling = COOLING ** (-1.0 / max(1, moves))
    for _ in range(moves if heats else 0):
        if loss <= 1e-9 * (1.0 + best):
            break
        temperature *= cooling
        entries, change = _move(table, packing, rng, first, heats, loss)
        if change <= 0 or (change < 12 * temperature and change < -temperature * math.log(uniform(rng))):
            above_best += change
            if above_best < -1e-9 * (1.0 + best):
                loss, above_best = loss + above_best, 0.0
                best = _keep(table, packing, alloy, heats)
        else:
            for entry in range(entries - 1, -1, -1):
                order, count = packing.journal[entry, 0], packing.journal[entry, 1]
                origin, target = packing.journal[entry, 2], packing.journal[entry, 3]
                shift_pieces(packing, order, count, target, origin, table.weight_kg[first + order])
    return best


@step
def _move(table: OrderTable, packing: Packing, rng: RngState, first: int, heats: int, loss: float) -> tuple[int, float]:
    """Move some pieces, eject what no longer fits, and fill the gaps. Returns the journal's length and the change."""
    origin, target = heats if randrange(rng, 6) == 0 else randrange(rng, heats), randrange(rng, heats)
    if origin == target or packing.member_count[origin] == 0:
        return 0, 0.0
    order = packing.members[origin, randrange(rng, packing.member_count[origin])]
    if packing.regret[packing.period[target], order] > loss:
        return 0, 0.0
    count = 1 if randrange(rng, 2) else 1 + randrange(rng, packing.pieces[origin, order])
    change, entries = _log(table, packing, first, 0, (order, count, origin, target)), 1
    while packing.free_kg[target] < 0:
        other = packing.members[target, randrange(rng, packing.member_count[target])]
        weight_kg = table.weight_kg[first + other]
        if entries > MOST_EJECTIONS or weight_kg == 0:
            return entries, np.inf
        count = min(packing.pieces[target, other], math.ceil(-packing.free_kg[target] / weight_kg))
        refuge = origin if packing.free_kg[origin] >= weight_kg else randrange(rng, heats)
        if refuge == target or packing.free_kg[refuge] < weight_kg:
            refuge = heats
        if packing.regret[packing.period[refuge], other] > loss:
            return entries, np.inf
        count = fitting(weight_kg, packing.free_kg[refuge], count)
        change += _log(table, packing, first, entries, (other, count, target, refuge))
        entries += 1
    for attempt in range(4):
        gap, giver = target if attempt % 2 else origin, heats if randrange(rng, 3) == 0 else randrange(rng, heats)
        if gap < heats and packing.member_count[giver]:
            order = packing.members[giver, randrange(rng, packing.member_count[giver])]
            weight_kg, period = table.weight_kg[first + order], packing.period[gap]
            is_cheaper = table.cost[period, first + order] < table.cost[packing.period[giver], first + order]
            if is_cheaper and packing.free_kg[gap] >= weight_kg:
                count = fitting(weight_kg, packing.free_kg[gap], packing.pieces[giver, order])
                change += _log(table, packing, first, entries, (order, count, giver, gap))
                entries += 1
    return entries, change


@step
def _log(table: OrderTable, packing: Packing, first: int, entry: int, move: tuple[int, int, int, int]) -> float:
    """Make one part of a move, and note it so that it can be undone. Returns its change in cost."""
    order, count, origin, target = move
    for field in range(4):
        packing.journal[entry, field] = move[field]
    shift_pieces(packing, order, count, origin, target, table.weight_kg[first + order])
    return count * (
        table.cost[packing.period[target], first + order] - table.cost[packing.period[origin], first + order]
    )
