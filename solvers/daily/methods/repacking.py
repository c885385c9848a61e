"""Simulated annealing of the pieces in one alloy's heats."""

import math

import numpy as np

from solvers.backends.compiled import Dice, below, kernel, step, uniform
from solvers.backends.mip.model import Indices
from solvers.daily.methods.book import Book, Packing
from solvers.daily.methods.packing import fitting, open_heats, relax, round_flow, shift_pieces
from solvers.rolling.allocation import Network

MOST_EJECTIONS = 4
COOLING = 30.0


@kernel
def pack(
    book: Book, net: Network, packing: Packing, dice: Dice, alloy: int, pattern: Indices, moves: int, resume: bool
) -> tuple[float, float]:
    """Leave a packing in `packing.best`, going on from the one there if `resume`. Returns its floor and its cost."""
    floor, first = relax(book, net, alloy, pattern), book.first[alloy]
    if resume:
        heats = open_heats(book, net, packing, alloy, pattern)
        for heat in range(heats):
            for order in range(book.first[alloy + 1] - first):
                if packing.best[heat, order]:
                    shift_pieces(packing, order, packing.best[heat, order], heats, heat, book.weight_kg[first + order])
    else:
        heats = round_flow(book, net, packing, alloy, pattern)
    cost = 0.0
    for period in range(len(pattern)):
        for furnace in range(len(book.heat_cost)):
            cost += pattern[period, furnace] * book.heat_cost[furnace]
    loss = cost + _keep(book, packing, alloy, heats) - floor
    return floor, cost + _anneal(book, packing, dice, alloy, heats, loss, moves)


@step
def _keep(book: Book, packing: Packing, alloy: int, heats: int) -> float:
    """Note this packing as the best. Returns the cost of its pieces."""
    first, cost = book.first[alloy], 0.0
    for heat in range(heats + 1):
        for order in range(book.first[alloy + 1] - first):
            packing.best[heat, order] = packing.pieces[heat, order]
        for place in range(packing.member_count[heat]):
            order = packing.members[heat, place]
            cost += packing.pieces[heat, order] * book.cost[packing.period[heat], first + order]
    return cost


@step
def _anneal(book: Book, packing: Packing, dice: Dice, alloy: int, heats: int, loss: float, moves: int) -> float:
    """`loss` is what whole pieces cost over the flow. It sets the temperature, and rules out any greater regret."""
    first = book.first[alloy]
    best = _keep(book, packing, alloy, heats)
    above_best, temperature = 0.0, loss / (heats + 1) * 0.1 * 10.0 ** uniform(dice)
    cooling = COOLING ** (-1.0 / max(1, moves))
    for _ in range(moves if heats else 0):
        if loss <= 1e-9 * (1.0 + best):
            break
        temperature *= cooling
        entries, change = _move(book, packing, dice, first, heats, loss)
        if change <= 0 or (change < 12 * temperature and change < -temperature * math.log(uniform(dice))):
            above_best += change
            if above_best < -1e-9 * (1.0 + best):
                loss, above_best = loss + above_best, 0.0
                best = _keep(book, packing, alloy, heats)
        else:
            for entry in range(entries - 1, -1, -1):
                order, count = packing.journal[entry, 0], packing.journal[entry, 1]
                origin, target = packing.journal[entry, 2], packing.journal[entry, 3]
                shift_pieces(packing, order, count, target, origin, book.weight_kg[first + order])
    return best


@step
def _move(book: Book, packing: Packing, dice: Dice, first: int, heats: int, loss: float) -> tuple[int, float]:
    """Move some pieces, eject what no longer fits, and fill the gaps. Returns the journal's length and the change."""
    origin, target = heats if below(dice, 6) == 0 else below(dice, heats), below(dice, heats)
    if origin == target or packing.member_count[origin] == 0:
        return 0, 0.0
    order = packing.members[origin, below(dice, packing.member_count[origin])]
    if packing.regret[packing.period[target], order] > loss:
        return 0, 0.0
    count = 1 if below(dice, 2) else 1 + below(dice, packing.pieces[origin, order])
    change, entries = _log(book, packing, first, 0, (order, count, origin, target)), 1
    while packing.free_kg[target] < 0:
        other = packing.members[target, below(dice, packing.member_count[target])]
        weight_kg = book.weight_kg[first + other]
        if entries > MOST_EJECTIONS or weight_kg == 0:
            return entries, np.inf
        count = min(packing.pieces[target, other], math.ceil(-packing.free_kg[target] / weight_kg))
        refuge = origin if packing.free_kg[origin] >= weight_kg else below(dice, heats)
        if refuge == target or packing.free_kg[refuge] < weight_kg:
            refuge = heats
        if packing.regret[packing.period[refuge], other] > loss:
            return entries, np.inf
        count = fitting(weight_kg, packing.free_kg[refuge], count)
        change += _log(book, packing, first, entries, (other, count, target, refuge))
        entries += 1
    for attempt in range(4):
        gap, giver = target if attempt % 2 else origin, heats if below(dice, 3) == 0 else below(dice, heats)
        if gap < heats and packing.member_count[giver]:
            order = packing.members[giver, below(dice, packing.member_count[giver])]
            weight_kg, period = book.weight_kg[first + order], packing.period[gap]
            is_cheaper = book.cost[period, first + order] < book.cost[packing.period[giver], first + order]
            if is_cheaper and packing.free_kg[gap] >= weight_kg:
                count = fitting(weight_kg, packing.free_kg[gap], packing.pieces[giver, order])
                change += _log(book, packing, first, entries, (order, count, giver, gap))
                entries += 1
    return entries, change


@step
def _log(book: Book, packing: Packing, first: int, entry: int, move: tuple[int, int, int, int]) -> float:
    """Make one part of a move, and note it so that it can be undone. Returns its change in cost."""
    order, count, origin, target = move
    for field in range(4):
        packing.journal[entry, field] = move[field]
    shift_pieces(packing, order, count, origin, target, book.weight_kg[first + order])
    return count * (book.cost[packing.period[target], first + order] - book.cost[packing.period[origin], first + order])
