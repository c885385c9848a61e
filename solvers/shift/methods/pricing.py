"""The Lagrangian bound. With a price (`worth`) on each order, shifts are knapsacks joined by a shortest path.

Its best value is that of the linear relaxation with a variable for each order, shift and alloy, without the machines.
The worths are raised by the volume algorithm of Barahona and Anbil.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import kernel, step
from solvers.backends.mip.model import Floats, Indices
from solvers.shift.methods.annealing import SequenceCosts

SMOOTHING = 0.1


class Ascent(NamedTuple):
    allowed: NDArray[np.bool_]  # [period, alloy]
    worth: Floats  # [order]: the best worths so far
    through: Floats  # [period, alloy]: their bound on the sequences with that choice
    path: Indices  # their cheapest sequence
    share: Floats  # [period, alloy]: how often each was chosen lately
    trial: Floats  # [order]: the worths being tried
    direction: Floats  # [order]: the smoothed fraction left unmade
    unmade: Floats  # [order]
    gain: Floats  # [period, alloy]: the worth, less the cost, of the best furnace load
    margin: Floats  # [period, alloy]: the profit of the last unit in that load
    ahead: Floats  # [period, alloy]: the least cost from that period on
    chosen: Indices
    misses: Indices  # one count: the steps since the last gain, which on a large problem span several calls
    wanted: Indices  # this and the next two: scratch for one furnace load
    profit: Floats
    amount: Floats


def new_ascent(costs: SequenceCosts) -> Ascent:
    shape, orders = costs.capacity.shape, len(costs.size)
    return Ascent(
        allowed=np.ones(shape, dtype=np.bool_),
        path=np.zeros(shape[0], dtype=np.int64),
        chosen=np.zeros(shape[0], dtype=np.int64),
        misses=np.zeros(1, dtype=np.int64),
        wanted=np.zeros(orders + 1, dtype=np.int64),
        **{name: np.zeros(shape) for name in ("through", "share", "gain", "margin", "ahead")},
        **{name: np.zeros(orders) for name in ("worth", "trial", "direction", "unmade")},
        **{name: np.zeros(orders + 1) for name in ("profit", "amount")},
    )


@kernel
def ascend(
    costs: SequenceCosts, at: Ascent, best: float, target: float, step_size: float, steps: int
) -> tuple[float, float]:
    """Raise the bound from `best`, which is minus infinity at the start, towards `target`. Returns it and the step."""
    never, misses = len(costs.unit) - 1, at.misses[0]
    for _ in range(steps):
        length = 0.0
        for order in range(len(at.worth)):
            if at.direction[order] < 0 or at.worth[order] < costs.unit[never, order]:
                length += costs.size[order] * at.direction[order] ** 2
        stride = step_size * (target - best) / length if best > -np.inf and length > 0 else 0.0
        for order in range(len(at.worth)):
            at.trial[order] = min(costs.unit[never, order], max(0.0, at.worth[order] + stride * at.direction[order]))
        worth = _fill_furnaces(costs, at)
        bound = worth + _cheapest_path(costs, at)
        _smooth(costs, at, SMOOTHING if best > -np.inf else 1.0)
        if bound > best:
            best, misses, step_size = bound, 0, min(2.0, step_size * 1.1)
            _keep(costs, at, worth)
            if best >= target:
                break
        elif (misses := misses + 1) % 6 == 0:
            step_size *= 0.66
    at.misses[0] = misses
    return best, step_size


@step
def _fill_furnaces(costs: SequenceCosts, at: Ascent) -> float:
    """Find the best load of each alloy in each shift. Returns the worth of all the orders."""
    for period in range(len(at.allowed)):
        wanted = 0
        for order in range(len(at.trial)):
            at.wanted[wanted] = order
            wanted += at.trial[order] > costs.unit[period, order]
        for alloy in range(len(costs.setup)):
            if at.allowed[period, alloy]:
                count = 0
                for place in range(wanted):
                    order = at.wanted[place]
                    at.profit[count], at.amount[count] = at.trial[order] - costs.unit[period, order], costs.size[order]
                    count += costs.suits[alloy, order]
                load = _best_load(at.profit, at.amount, count, costs.capacity[period, alloy], at.margin[period, alloy])
                at.gain[period, alloy], at.margin[period, alloy] = load
    worth = 0.0
    for order in range(len(at.trial)):
        worth += at.trial[order] * costs.size[order]
    return worth


@step
def _best_load(profit: Floats, amount: Floats, count: int, room: float, pivot: float) -> tuple[float, float]:
    """A continuous knapsack by selection, trying `pivot` first. Returns its profit, and that of its last unit."""
    gain = margin = 0.0
    while count > 0:
        above = level = above_gain = 0.0
        for place in range(count):
            taken = amount[place] if profit[place] > pivot else 0.0
            above += taken
            above_gain += taken * profit[place]
            level += amount[place] if profit[place] == pivot else 0.0
        too_much = above > room
        if not too_much:
            if above + level >= room:
                return gain + above_gain + pivot * (room - above), pivot
            gain, room = gain + above_gain + pivot * level, room - above - level
        kept = 0
        for place in range(count):
            value = profit[place]
            profit[kept], amount[kept] = value, amount[place]
            kept += value > pivot if too_much else value < pivot
        count, pivot = kept, profit[kept // 2]
    return gain, margin


@step
def _cheapest_path(costs: SequenceCosts, at: Ascent) -> float:
    periods, alloys = at.allowed.shape
    after_change = 0.0
    for period in range(periods - 1, -1, -1):
        least = np.inf
        for alloy in range(alloys):
            rest = min(after_change, at.ahead[period + 1, alloy]) if period + 1 < periods else 0.0
            at.ahead[period, alloy] = rest - at.gain[period, alloy] if at.allowed[period, alloy] else np.inf
            least = min(least, at.ahead[period, alloy] + costs.setup[alloy])
        after_change = least
    before = costs.initial_alloy
    total = after_change if before < 0 else min(after_change, at.ahead[0, before])
    for period in range(periods):
        least = np.inf
        for alloy in range(alloys):
            cost = at.ahead[period, alloy] + (costs.setup[alloy] if alloy != before else 0.0)
            if cost < least:
                at.chosen[period], least = alloy, cost
        before = at.chosen[period]
    return total


@step
def _smooth(costs: SequenceCosts, at: Ascent, weight: float) -> None:
    """Blend what the chosen loads leave unmade into the direction, and their alloys into the shares."""
    for order in range(len(at.trial)):
        at.unmade[order] = 1.0
    for period in range(len(at.chosen)):
        chosen = at.chosen[period]
        margin, room, level = at.margin[period, chosen], costs.capacity[period, chosen], 0.0
        for order in range(len(at.trial)):
            profit = at.trial[order] - costs.unit[period, order] if costs.suits[chosen, order] else -1.0
            at.unmade[order] -= profit > margin
            room -= costs.size[order] if profit > margin else 0.0
            level += costs.size[order] if profit == margin else 0.0
        if margin > 0 and level > 0:
            for order in range(len(at.trial)):
                if costs.suits[chosen, order] and at.trial[order] - costs.unit[period, order] == margin:
                    at.unmade[order] -= room / level
        for alloy in range(len(costs.setup)):
            at.share[period, alloy] += weight * ((alloy == chosen) - at.share[period, alloy])
    for order in range(len(at.trial)):
        at.direction[order] += weight * (at.unmade[order] - at.direction[order])


@step
def _keep(costs: SequenceCosts, at: Ascent, worth: float) -> None:
    """Make the trial the best so far, and work out its bound for each choice of alloy."""
    for order in range(len(at.trial)):
        at.worth[order] = at.trial[order]
    periods, alloys = at.allowed.shape
    least = 0.0
    for period in range(periods):
        at.path[period], before, least = at.chosen[period], least, np.inf
        for alloy in range(alloys):
            if period == 0:
                staying = 0.0 if alloy == costs.initial_alloy else np.inf
            else:
                staying = at.through[period - 1, alloy] - at.gain[period - 1, alloy]
            arriving = min(staying, before + costs.setup[alloy]) if at.allowed[period, alloy] else np.inf
            at.through[period, alloy] = arriving
            least = min(least, arriving - at.gain[period, alloy])
    for period in range(periods):
        for alloy in range(alloys):
            at.through[period, alloy] += worth + at.ahead[period, alloy]
