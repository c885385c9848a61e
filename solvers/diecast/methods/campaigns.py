"""Every campaign that a plan could hold, and what each would earn at given prices.

A campaign is one tool's unbroken stay on one machine. It casts for lots: a lot is the minimum demand of one part in
one period, or what the customer takes on top of that. No campaign gives a lot more than its size, or casts more in a
period than the machine can. A period that it passes right through is its alone, so it pays for all those hours.
"""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step
from solvers.diecast.arrays import DiecastArrays, tolerated

CAMPAIGN = np.dtype(
    [
        *[(name, np.int32) for name in ("part", "machine", "first", "last")],
        ("set_up", np.bool_),  # otherwise its tool is carried in
    ],
    align=True,
)
ROUTE = np.dtype([(name, np.float64) for name in ("piece_hours", "setup_hours", "crew_hours", "setup_cost")])
SOURCE = np.dtype([(name, np.float64) for name in ("cost", "room", "cast", "stock")])
# A campaign that loses this many times the softness has no share worth counting.
NEGLIGIBLE = 7.0
LONGEST_REST = 150
# A campaign of more periods counts as a first piece, and then pieces of just this length that need no setup.
LONGEST = 12


class Limits(NamedTuple):
    """A figure for each thing that has a price: the price itself, how much there is, or how much is used."""

    lots: np.ndarray  # part; the periods' minimum demand, followed by their further demand
    hours: np.ndarray  # machine, period
    carry_overs: np.ndarray  # machine, period
    tools: np.ndarray  # part, period
    crew_hours: np.ndarray  # period


class Campaigns(NamedTuple):
    spans: np.ndarray
    routes: np.ndarray  # part, machine
    most_pieces: np.ndarray  # without a setup or after one; part, machine, period
    held: np.ndarray  # part, period: the cost of holding a piece from the start until then
    profit: np.ndarray  # by campaign, when it was last priced
    share: np.ndarray  # by campaign: how much of it has lately been chosen, from 0 to 1
    due: np.ndarray  # by campaign: the round in which it is next priced
    sources: np.ndarray  # scratch, by period
    given: np.ndarray  # scratch, by lot


def pricing_work(arrays: DiecastArrays) -> int:
    """About how many pairs of campaign and period one full round of pricing takes."""
    return int(arrays.fits.sum()) * len(_spans(arrays)[0]) * arrays.shape[2]


def _spans(arrays: DiecastArrays) -> tuple[np.ndarray, np.ndarray]:
    periods = arrays.shape[2]
    first, extra = np.indices((periods, LONGEST if arrays.problem.carry_over else 1))
    return first[first + extra < periods], (first + extra)[first + extra < periods]


def list_campaigns(arrays: DiecastArrays) -> Campaigns:
    periods, hours = arrays.shape[2], tolerated(arrays.hours)
    (first, last), (part, machine) = _spans(arrays), np.nonzero(arrays.fits)
    may_set_up = arrays.setup_hours[part, machine, None] <= hours[machine]
    is_later_piece = arrays.problem.carry_over & (last - first + 1 == LONGEST)
    may_be_carried = np.where(first == 0, (arrays.mounted[machine] == part)[:, None], is_later_piece)
    route, set_up, span = np.nonzero(np.stack([may_be_carried, may_set_up[:, first]], axis=1))
    spans, routes = np.zeros(len(route), CAMPAIGN), np.zeros(arrays.fits.shape, ROUTE)
    spans["part"], spans["machine"], spans["set_up"] = part[route], machine[route], set_up
    spans["first"], spans["last"] = first[span], last[span]
    routes["piece_hours"], routes["setup_hours"] = arrays.piece_hours, arrays.setup_hours
    routes["crew_hours"], routes["setup_cost"] = arrays.setup_crew_hours, arrays.setup_cost
    return Campaigns(
        spans=spans,
        routes=routes,
        most_pieces=np.stack([arrays.pieces_in(hours), arrays.pieces_in(hours - arrays.setup_hours[..., None])]),
        held=arrays.holding_cost.cumsum(axis=1) - arrays.holding_cost,
        profit=np.zeros(len(spans)),
        share=np.zeros(len(spans)),
        due=np.zeros(len(spans), np.int32),
        sources=np.zeros(periods, SOURCE),
        given=np.zeros(2 * periods),
    )


@step
def _open(campaigns: Campaigns, index: int, prices: Limits, limits: Limits) -> float:
    """Set out what each of the campaign's periods can cast, and return what it pays before it casts anything."""
    span = campaigns.spans[index]
    part, machine = span.part, span.machine
    route, cost = campaigns.routes[part, machine], 0.0
    for period in range(span.first, span.last + 1):
        source, hour = campaigns.sources[period], prices.hours[machine, period]
        is_set_up = span.set_up and period == span.first
        cost += prices.tools[part, period]
        if is_set_up:
            cost += route.setup_cost + hour * route.setup_hours + prices.crew_hours[period] * route.crew_hours
        else:
            cost += prices.carry_overs[machine, period]
            if period < span.last:
                cost, hour = cost + hour * limits.hours[machine, period], 0.0
        source.cost = hour * route.piece_hours - campaigns.held[part, period]
        source.room = campaigns.most_pieces[1 if is_set_up else 0, part, machine, period]
        source.cast = source.stock = 0.0
    return cost


@step
def _give(campaigns: Campaigns, first: int, last: int, period: int, worth: float, size: float) -> tuple[float, float]:
    """Cast for one lot while that pays, and return the pieces and the gain.

    A later period can serve too, by taking over from pieces that were cast early and held for it.
    """
    sources, left, gain = campaigns.sources, size, 0.0
    while left > 0:
        best, cost, amount, reach = -1, worth, 0.0, left
        for each in range(first, last + 1):
            if each > period:
                reach = min(reach, sources[each - 1].stock)
                if reach <= 0:
                    break
            if sources[each].room > 0 and sources[each].cost < cost:
                best, cost, amount = each, sources[each].cost, min(reach, sources[each].room)
        if best < 0:
            break
        sources[best].room -= amount
        sources[best].cast += amount
        for each in range(min(best, period), max(best, period)):
            sources[each].stock += amount if best < period else -amount
        left, gain = left - amount, gain + amount * (worth - cost)
    return size - left, gain


@step
def _use(campaigns: Campaigns, index: int, share: float, limits: Limits, used: Limits) -> None:
    span = campaigns.spans[index]
    part, machine = span.part, span.machine
    route = campaigns.routes[part, machine]
    for period in range(span.first, span.last + 1):
        hours = campaigns.sources[period].cast * route.piece_hours
        if span.set_up and period == span.first:
            hours += route.setup_hours
            used.crew_hours[period] += share * route.crew_hours
        else:
            used.carry_overs[machine, period] += share
            if period < span.last:
                hours = limits.hours[machine, period]
        used.hours[machine, period] += share * hours
        used.tools[part, period] += share


@kernel
def choose_campaigns(
    campaigns: Campaigns,
    prices: Limits,
    limits: Limits,
    used: Limits,
    dearest_first: np.ndarray,
    now: int,
    softness: float,
    drift: float,
    loyalty: float,
    memory: float,
) -> None:
    """Price the campaigns that are due, and choose a share of each that grows with its profit.

    `loyalty` favours those chosen before. One that loses rests for about as many rounds as prices would take to
    `drift` so far, and a long one, which is slow to price, for more.
    """
    periods = len(campaigns.sources)
    for index in range(len(campaigns.spans)):
        if campaigns.due[index] > now:
            continue
        span = campaigns.spans[index]
        part, served = span.part, 0
        profit = -_open(campaigns, index, prices, limits)
        for lot in dearest_first[part]:
            period = lot if lot < periods else lot - periods
            campaigns.given[served] = 0.0
            if period >= span.first and limits.lots[part, lot] > 0:
                worth = prices.lots[part, lot] - campaigns.held[part, period]
                pieces, gain = _give(
                    campaigns, span.first, span.last, min(period, span.last), worth, limits.lots[part, lot]
                )
                if pieces == 0 and period >= span.last:
                    break
                campaigns.given[served] = pieces
                profit += gain
            served += 1
        campaigns.profit[index] = profit
        appeal = profit + loyalty * (campaigns.share[index] - 0.5)
        if appeal < -NEGLIGIBLE * softness:
            rest = int(min(LONGEST_REST, (1 + span.last - span.first) * (-appeal - NEGLIGIBLE * softness) / drift))
            campaigns.share[index] *= memory ** (1.0 + rest)
            campaigns.due[index] = now + rest
            continue
        share = 1 / (1 + np.exp(-appeal / softness))
        campaigns.share[index] = memory * campaigns.share[index] + (1 - memory) * share
        _use(campaigns, index, share, limits, used)
        for place in range(served):
            used.lots[part, dearest_first[part, place]] += share * campaigns.given[place]
