"""The Lagrangian bound by campaigns, for problems whose setups are dear.

Shifts that each fill their furnace alone can all earn from one order, so a long campaign seems to earn a great deal for
one setup. Here a campaign earns from each order once, in its best shift. The furnace's room then has a price too, for
each period and alloy. Those prices follow the orders' worths in `Ascent.trial`.
"""

import numpy as np

from solvers.backends.compiled import step, subroutine
from solvers.shift.methods.annealing import SequenceCosts
from solvers.shift.methods.ascent import Ascent


@subroutine
def cheapest_campaigns(costs: SequenceCosts, at: Ascent) -> float:
    """Choose the campaigns, and note what they leave unmade or overfill. Returns their setups less their gains."""
    periods, alloys = at.allowed.shape
    for alloy in range(alloys):
        _value_campaigns(costs, at, alloy)
        at.after[periods, alloy] = 0.0
    for first in range(periods - 1, -1, -1):
        for alloy in range(alloys):
            least, last = np.inf, first
            while last < periods and at.allowed[last, alloy]:
                cost = at.after[last + 1, alloy] - at.campaign_gain[alloy, first, last]
                if cost < least:
                    least, at.last[first, alloy] = cost, last
                last += 1
            at.ahead[first, alloy] = least
        for alloy in range(alloys):
            at.after[first, alloy] = _next_campaign(costs, at, first, alloy)[0]
    for place in range(len(at.unmade)):
        at.unmade[place] = place < len(costs.size)
    total, alloy = _next_campaign(costs, at, 0, -1)
    first = 0
    while total < np.inf and first < periods:
        _serve(costs, at, alloy, first, at.last[first, alloy])
        first = at.last[first, alloy] + 1
        if first < periods:
            alloy = _next_campaign(costs, at, first, alloy)[1]
    return total


@subroutine
def bound_choices(costs: SequenceCosts, at: Ascent, worth: float) -> None:
    """Work out the bound on the sequences with each choice of alloy."""
    periods, alloys = at.allowed.shape
    for period in range(periods):
        for alloy in range(alloys):
            at.through[period, alloy] = at.behind[period, alloy] = np.inf
    for first in range(periods):
        for alloy in range(alloys):
            start = np.inf if first else 0.0
            for other in range(alloys if first else 0):
                start = min(start, at.behind[first - 1, other]) if other != alloy else start
            start += _setup(costs, first, alloy)
            end, least = first, np.inf
            while end < periods and at.allowed[end, alloy]:
                end += 1
            for last in range(end - 1, first - 1, -1):
                so_far = start - at.campaign_gain[alloy, first, last]
                at.behind[last, alloy] = min(at.behind[last, alloy], so_far)
                least = min(least, so_far + at.after[last + 1, alloy])
                at.through[last, alloy] = min(at.through[last, alloy], worth + least)


@step
def _setup(costs: SequenceCosts, first: int, alloy: int) -> float:
    return 0.0 if first == 0 and alloy == costs.initial_alloy else costs.setup[alloy]


@step
def _next_campaign(costs: SequenceCosts, at: Ascent, first: int, before: int) -> tuple[float, int]:
    least, chosen = np.inf, 0
    for alloy in range(len(costs.setup)):
        cost = at.ahead[first, alloy] + _setup(costs, first, alloy)
        if alloy != before and cost < least:
            least, chosen = cost, alloy
    return least, chosen


@step
def _place(costs: SequenceCosts, period: int, alloy: int) -> int:
    return len(costs.size) + period * len(costs.setup) + alloy


@step
def _profit(costs: SequenceCosts, at: Ascent, period: int, alloy: int, order: int) -> float:
    rent = at.trial[_place(costs, period, alloy)] * at.weight[period, alloy, at.item[order]]
    return at.trial[order] - costs.unit[period, order] - rent


@step
def _value_campaigns(costs: SequenceCosts, at: Ascent, alloy: int) -> None:
    """A shift is an order's best in a rectangle of first and last shifts. Mark the corners, and then sum them up."""
    periods = len(at.allowed)
    for first in range(periods + 1):
        for last in range(periods + 1):
            at.campaign_gain[alloy, first, last] = 0.0
    for period in range(periods):
        _mark(at, alloy, -1, period, periods, at.trial[_place(costs, period, alloy)] * at.room[period, alloy])
    for order in range(len(costs.size)):
        if not costs.suits[alloy, order]:
            continue
        depth, at.wanted[0], at.profit[0] = 0, -1, np.inf  # a stack of the shifts that no later one has beaten
        for period in range(periods + 1):
            if period == periods or (at.allowed[period, alloy] and at.trial[order] > costs.unit[period, order]):
                profit = _profit(costs, at, period, alloy, order) if period < periods else np.inf
                if profit > 0:
                    while at.profit[depth] < profit:
                        gain = at.profit[depth] * costs.size[order]
                        _mark(at, alloy, at.wanted[depth - 1], at.wanted[depth], period, gain)
                        depth -= 1
                    depth += 1
                    at.wanted[depth], at.profit[depth] = period, profit
    for first in range(periods):
        row = 0.0
        for last in range(periods):
            row += at.campaign_gain[alloy, first, last]
            at.campaign_gain[alloy, first, last] = row + (at.campaign_gain[alloy, first - 1, last] if first else 0.0)


@step
def _mark(at: Ascent, alloy: int, before: int, period: int, after: int, gain: float) -> None:
    """Add a gain to the campaigns that hold `period`, and neither `before` nor `after`."""
    at.campaign_gain[alloy, before + 1, period] += gain
    at.campaign_gain[alloy, period + 1, period] -= gain
    at.campaign_gain[alloy, before + 1, after] -= gain
    at.campaign_gain[alloy, period + 1, after] += gain


@step
def _serve(costs: SequenceCosts, at: Ascent, alloy: int, first: int, last: int) -> None:
    for period in range(first, last + 1):
        at.chosen[period], at.unmade[_place(costs, period, alloy)] = alloy, -1.0 if at.room[period, alloy] > 0 else 0.0
    for order in range(len(costs.size)):
        if costs.suits[alloy, order]:
            best, most = -1, 0.0
            for period in range(first, last + 1):
                profit = _profit(costs, at, period, alloy, order)
                if profit > most:
                    best, most = period, profit
            if best >= 0:
                at.unmade[order] -= 1.0
                place = _place(costs, best, alloy)
                at.unmade[place] += costs.size[order] * at.weight[best, alloy, at.item[order]] / at.size[place]
