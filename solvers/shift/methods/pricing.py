"""The Lagrangian bound. With a price (`worth`) on each order, shifts are knapsacks joined by a shortest path.

Its best value is that of the linear model in `interior`. The worths are raised by the volume algorithm of Barahona and
Anbil. Where setups are dear, `campaigns` takes the place of the knapsacks.
"""

import numpy as np

from solvers.backends.compiled import kernel, step
from solvers.backends.mip.model import Floats
from solvers.shift.methods.annealing import SequenceCosts
from solvers.shift.methods.ascent import Ascent
from solvers.shift.methods.campaigns import bound_choices, cheapest_campaigns


@kernel
def ascend(
    costs: SequenceCosts, at: Ascent, best: float, target: float, step_size: float, steps: int, patience: int
) -> tuple[float, float]:
    """Raise the bound from `best`, which is minus infinity at the start, towards `target`. Returns it and the step.

    The step shrinks after `patience` misses. More patience is slower, and gets further.
    """
    misses = at.misses[0]
    for _ in range(steps):
        length = worth = 0.0
        for place in range(len(at.worth)):
            if at.worth[place] > 0 if at.direction[place] < 0 else at.worth[place] < at.highest[place]:
                length += at.size[place] * at.direction[place] ** 2
        stride = step_size * (target - best) / length if best > -np.inf and length > 0 else 0.0
        for place in range(len(at.worth)):
            at.trial[place] = min(at.highest[place], max(0.0, at.worth[place] + stride * at.direction[place]))
        for order in range(len(costs.size)):
            worth += at.trial[order] * costs.size[order]
        if at.by_campaigns:
            bound = worth + cheapest_campaigns(costs, at)
        else:
            _fill_furnaces(costs, at)
            bound = worth + _cheapest_path(costs, at)
            _serve(costs, at)
        _smooth(at, 0.6 / patience if best > -np.inf else 1.0)
        if bound > best:
            best, misses, step_size = bound, 0, min(2.0, step_size * 1.1)
            for place in range(len(at.trial)):
                at.worth[place] = at.trial[place]
            if at.by_campaigns:
                bound_choices(costs, at, worth)
            else:
                _bound_choices(costs, at, worth)
            if best >= target:
                break
        elif (misses := misses + 1) % patience == 0:
            step_size *= 0.66
    at.misses[0] = misses
    return best, step_size


@step
def _fill_furnaces(costs: SequenceCosts, at: Ascent) -> None:
    """Find the best load of each alloy in each shift."""
    for period in range(len(at.allowed)):
        wanted = _list_wanted(costs, at, period)
        for alloy in range(len(costs.setup)):
            if at.allowed[period, alloy]:
                count = _list_suited(costs, at, period, alloy, wanted)
                load = _best_load(at.profit, at.amount, count, at.room[period, alloy], at.margin[period, alloy])
                at.gain[period, alloy], at.margin[period, alloy] = load


@step
def _list_wanted(costs: SequenceCosts, at: Ascent, period: int) -> int:
    """List the orders that are worth more than they cost in this shift. Returns how many."""
    wanted = np.uint64(0)
    for order in range(len(at.trial)):
        at.wanted[wanted] = order
        wanted += np.uint64(at.trial[order] > costs.unit[period, order])
    return np.int64(wanted)  # type: ignore[return-value]


@step
def _list_suited(costs: SequenceCosts, at: Ascent, period: int, alloy: int, wanted: int) -> int:
    """List those of them that the alloy suits, with the room that each takes and its profit for a unit of room."""
    count = np.uint64(0)
    for place in range(wanted):
        at.suited[count] = order = np.uint64(at.wanted[place])
        count += np.uint64(costs.suits[alloy, order])
    for place in range(np.int64(count)):
        order = np.uint64(at.suited[place])
        weight = at.weight[period, alloy, np.uint64(at.item[order])]
        at.profit[place] = (at.trial[order] - costs.unit[period, order]) / weight
        at.amount[place] = costs.size[order] * weight
    return np.int64(count)  # type: ignore[return-value]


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
def _serve(costs: SequenceCosts, at: Ascent) -> None:
    """Note what the chosen loads leave unmade."""
    for order in range(len(at.trial)):
        at.unmade[order] = 1.0
    for period in range(len(at.chosen)):
        chosen = at.chosen[period]
        margin, room, level = at.margin[period, chosen], at.room[period, chosen], 0.0
        count = _list_suited(costs, at, period, chosen, _list_wanted(costs, at, period))
        for place in range(count):
            at.unmade[at.suited[place]] -= at.profit[place] > margin
            room -= at.amount[place] if at.profit[place] > margin else 0.0
            level += at.amount[place] if at.profit[place] == margin else 0.0
        for place in range(count):
            if at.profit[place] == margin:
                at.unmade[at.suited[place]] -= room / level


@step
def _smooth(at: Ascent, weight: float) -> None:
    """Blend what is left unmade into the direction, and the chosen alloys into the shares."""
    for period in range(len(at.chosen)):
        for alloy in range(at.share.shape[1]):
            at.share[period, alloy] += weight * ((alloy == at.chosen[period]) - at.share[period, alloy])
    for place in range(len(at.trial)):
        at.direction[place] += weight * (at.unmade[place] - at.direction[place])


@step
def _bound_choices(costs: SequenceCosts, at: Ascent, worth: float) -> None:
    """Work out the bound on the sequences with each choice of alloy."""
    periods, alloys = at.allowed.shape
    least = 0.0
    for period in range(periods):
        before, least = least, np.inf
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
