"""Compiled annealing of the pieces in a fixed set of heats.

Furnace capacity and caps always hold. Minutes may run over, at a price that follows the load (an augmented
Lagrangian), and the best packing seen within every limit is recorded.
"""

from typing import NamedTuple

from solvers.backends.compiled import RngState, kernel, randrange, step
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.exchanges import fit, try_exchange
from solvers.cycle.methods.auto.line_moves import (
    cutting_change,
    drop_unless_it_pays,
    spread,
    take_out_group,
    try_line_move,
)
from solvers.cycle.methods.auto.metropolis import accepts
from solvers.cycle.methods.auto.pack_moves import (
    OUT,
    Lots,
    Packing,
    close_move,
    full_cap,
    shift,
    tightest_heat,
    tightest_heat_for,
    try_move,
)

MOVES_PER_REPRICING = 64
MOST_REPAIRS = 100
SEARCH_PER_REPAIR = 10  # the ratio of their work
CURRENT, BEST = 0, 1


class PackScore(NamedTuple):
    """The minutes of a packing, by limit, and the best packing so far."""

    excess_min: Floats  # load less limit
    trial_min: Floats  # the same after the move being tried
    price: Floats
    spread_min: Floats  # how far the load should swing about its limit
    firmness: Floats  # grows while a limit stays broken
    stiffness: Floats  # the rise in price for each minute over
    value: Floats  # CURRENT and BEST
    best_heat: Ints  # by lot


class Cooling(NamedTuple):
    hot: float
    cold: float
    pace: float  # how fast prices follow the load
    margin: float  # how far below its limit the load is steered, in spreads
    firmest: float
    work: int


@step
def _value_change(lots: Lots, packing: Packing, score: PackScore) -> float:
    """The value that the move adds. Its minutes are left in `trial_min`."""
    change = -cutting_change(lots, packing) if lots.pays_for_cuts else 0.0
    for limit in range(len(score.price)):
        score.trial_min[limit] = score.excess_min[limit]
    for index in range(packing.moved_count[0]):
        lot = packing.moved[index]
        if (packing.heat[lot] == OUT) != (packing.kept_heat[lot] == OUT):
            sign = -1.0 if packing.heat[lot] == OUT else 1.0
            change += sign * lots.value[lot]
            for limit in range(len(score.price)):
                score.trial_min[limit] += sign * lots.minutes[lot, limit]
    return change


@step
def _minutes_cost(score: PackScore, excess_min: Floats) -> float:
    total = 0.0
    for limit in range(len(excess_min)):
        price = score.price[limit] + score.stiffness[limit] * excess_min[limit]
        if price > 0:
            total += price * price / (2 * score.stiffness[limit])
    return total


@step
def _holds(excess_min: Floats) -> bool:
    worst = 0.0
    for excess in excess_min:
        worst = max(worst, excess)
    return worst <= 0


@step
def _keep_trial(score: PackScore, change: float) -> None:
    score.value[CURRENT] += change
    for limit in range(len(score.price)):
        score.excess_min[limit] = score.trial_min[limit]


@step
def _record(packing: Packing, score: PackScore, change: float) -> None:
    score.value[BEST] = score.value[CURRENT] + change
    for lot in range(len(packing.heat)):
        score.best_heat[lot] = packing.heat[lot]
    packing.work[0] += len(packing.heat) // 8


@step
def _cheapest_relief(lots: Lots, packing: Packing, score: PackScore) -> int:
    """The first lot of the group that gives up the least value for the excess minutes that it frees."""
    best, best_rate = OUT, 0.0
    for lot in range(len(packing.heat)):
        if packing.heat[lot] != OUT and lots.group_first[lot] == lot:
            relief = 0.0
            for limit in range(len(score.price)):
                freed_min = min(lots.minutes[lot, limit] * lots.group_scale[lot], max(score.trial_min[limit], 0.0))
                relief += freed_min * score.stiffness[limit] * score.spread_min[limit]
            rate = relief / (lots.value[lot] * lots.group_scale[lot])
            if rate > best_rate:
                best, best_rate = lot, rate
    return best


@step
def _best_addition(lots: Lots, packing: Packing, score: PackScore) -> int:
    """The first lot of the most valuable group that is not all or none, and has the minutes and a heat to go in."""
    best, best_value = OUT, 0.0
    for lot in range(len(packing.heat)):
        scale = lots.group_scale[lot]
        if packing.heat[lot] != OUT or lots.value[lot] * scale <= best_value:
            continue
        if lots.group_first[lot] == lot and lots.end[lot] - lots.first[lot] == 1:
            worst = 0.0 if full_cap(lots, packing, lot, scale) == OUT else 1.0
            for limit in range(len(score.price)):
                worst = max(worst, score.trial_min[limit] + lots.minutes[lot, limit] * scale)
            if worst <= 0 and tightest_heat_for(lots, packing, lots.alloy[lot], lots.weight_kg[lot] * scale) != OUT:
                best, best_value = lot, lots.value[lot] * scale
    return best


@step
def _record_repaired(lots: Lots, packing: Packing, score: PackScore) -> None:
    """Trim a copy of the packing to the limits and top it up. With many tight limits, few packings keep all at once."""
    is_trimming = True
    for _ in range(MOST_REPAIRS):
        change = _value_change(lots, packing, score)
        if _holds(score.trial_min):
            is_trimming = False
            if score.value[CURRENT] + change > score.value[BEST]:
                _record(packing, score, change)
        lot = _cheapest_relief(lots, packing, score) if is_trimming else _best_addition(lots, packing, score)
        packing.work[0] += len(packing.heat)
        if lot == OUT:
            break
        if is_trimming:
            take_out_group(lots, packing, lot)
        elif lots.group_end[lot] > lot + 1:
            spread(lots, packing, lot, lots.group_end[lot] - lot)
        else:
            shift(lots, packing, lot, tightest_heat(lots, packing, lot))
    close_move(lots, packing, False)


@step
def _reprice(score: PackScore, temperature: float, cooling: Cooling) -> None:
    """Move each price with its load. The step leaves out firmness, which would raise prices too far to come back."""
    for limit in range(len(score.price)):
        excess, spread = score.excess_min[limit], score.spread_min[limit]
        firmness = score.firmness[limit] * (1.02 if excess > 0 else 0.96)
        score.firmness[limit] = min(max(firmness, 1.0), cooling.firmest)
        score.stiffness[limit] = score.firmness[limit] * temperature / spread**2
        rise = cooling.pace * temperature / spread * (excess / spread + cooling.margin)
        score.price[limit] = max(0.0, score.price[limit] + rise)


@step
def _make_moves(
    lots: Lots, packing: Packing, score: PackScore, temperature: float, most_work: int, rng: RngState
) -> None:
    cost = _minutes_cost(score, score.excess_min)
    for _ in range(MOVES_PER_REPRICING):
        lot = lots.draws[randrange(rng, len(lots.draws))]
        is_tied = lots.end[lot] > lots.first[lot] + 1
        is_exchange = is_tied and packing.heat[lot] == OUT and not lots.pays_for_cuts and randrange(rng, 5) > 0
        if is_exchange:
            keep = try_exchange(lots, packing, lots.first[lot], rng)
        elif lots.pays_for_cuts and randrange(rng, 4):
            keep = try_line_move(lots, packing, len(score.price) > 0, rng)
        else:
            keep = try_move(lots, packing, lot, len(score.price) > 0, rng)
        if keep:
            change = _value_change(lots, packing, score)
            is_best = score.value[CURRENT] + change > score.value[BEST] and _holds(score.trial_min)
            new_cost = _minutes_cost(score, score.trial_min)
            keep = accepts(change + cost - new_cost, temperature, rng)
            if is_exchange and (keep or is_best) and not fit(lots, packing, lots.alloy[lot], rng):
                keep = is_best = False
            if is_best:
                _record(packing, score, change)
            if keep:
                cost = new_cost
                _keep_trial(score, change)
        close_move(lots, packing, keep)
        if packing.work[0] >= most_work:
            return


@kernel
def anneal(lots: Lots, packing: Packing, score: PackScore, cooling: Cooling, rng: RngState) -> None:
    packing.work[0] = 0
    next_repair = min(cooling.work, 4 * SEARCH_PER_REPAIR * len(packing.heat))
    while packing.work[0] < cooling.work:
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** (packing.work[0] / cooling.work)
        _reprice(score, temperature, cooling)
        _make_moves(lots, packing, score, temperature, cooling.work, rng)
        if packing.work[0] >= next_repair and len(score.price):
            started = packing.work[0]
            _record_repaired(lots, packing, score)
            next_repair = packing.work[0] + SEARCH_PER_REPAIR * (packing.work[0] - started)


@step
def _fill_line(lots: Lots, packing: Packing, score: PackScore, head: int, wanted_heat: Ints) -> None:
    """Add a line that pays for cuts: as wanted if all of that fits, or else in few heats and as far as it pays."""
    end, is_wanted, fits = lots.group_end[head], False, True
    for lot in range(head, end):
        heat = wanted_heat[lot]
        if heat != OUT:
            is_wanted, fits = True, fits and lots.weight_kg[lot] <= packing.room_kg[heat]
            fits = fits and full_cap(lots, packing, lot, 1.0) == OUT
            if fits:
                shift(lots, packing, lot, heat)
    if not fits:
        take_out_group(lots, packing, head)
    if not (is_wanted and fits) or lots.end[head] == end or lots.required[head]:
        spread(lots, packing, head, end - head)
    for lot in range(end - 1, head - 1, -1):
        _value_change(lots, packing, score)
        if _holds(score.trial_min):
            break
        shift(lots, packing, lot, OUT)
    drop_unless_it_pays(lots, packing, head)
    _keep_trial(score, _value_change(lots, packing, score))
    close_move(lots, packing, True)


@kernel
def fill(lots: Lots, packing: Packing, score: PackScore, order: Ints, wanted_heat: Ints) -> None:
    """Add lots in this order while every limit holds: each to its wanted heat, or else to the tightest."""
    for lot in order:
        if lots.split_cost[lot] > 0 or lots.partial_cost[lot] > 0:
            _fill_line(lots, packing, score, lot, wanted_heat)
            continue
        fits = True
        for member in range(lot, lots.end[lot]):
            heat = wanted_heat[member]
            if heat == OUT or packing.room_kg[heat] < lots.weight_kg[member]:
                heat = tightest_heat(lots, packing, member)
            if heat == OUT or full_cap(lots, packing, member, 1.0) != OUT:
                fits = False
                break
            shift(lots, packing, member, heat)
        change = _value_change(lots, packing, score)
        fits = fits and _holds(score.trial_min)
        if fits:
            _keep_trial(score, change)
        close_move(lots, packing, fits)
    _record(packing, score, 0.0)
