"""A quick bound for classic lot sizing, which has fixed demand.

Each machine has two things to give in a period: its hours, and one run without a setup. Once these have prices in
place of limits, each part is a Wagner-Whitin problem of its own. Any prices prove a bound, and the volume algorithm
finds good ones along with the average of the parts' answers to them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step
from solvers.core.stop import Stop
from solvers.diecast.arrays import DiecastArrays, tolerated
from solvers.diecast.schedule import Mounting, within_limits

MOST_ROUNDS = 1500
PATIENCE = 15
SMALLEST_AMBITION = 1e-6
NO_RUN = -1
HOURS, CARRY = range(2)


@dataclass(frozen=True)
class PricedBound:
    bound: float
    guide: Mounting


class PartArrays(NamedTuple):
    demand: np.ndarray  # net of initial stock
    holding_cost: np.ndarray
    fits: np.ndarray
    piece_hours: np.ndarray
    setup_hours: np.ndarray
    setup_cost: np.ndarray
    carry_size: (
        float  # counts a carry-over as about one lot's hours, so that both prices move alike; 0 if there is none
    )
    # For one part: the least cost of the periods before each, and the machine, period and size of the last lot.
    cheapest: np.ndarray
    last_lot: np.ndarray


def applies(arrays: DiecastArrays) -> bool:
    """Where machines are many, most runs could be carried over, and the prices would say little."""
    parts, machines, _ = arrays.shape
    return bool((arrays.most_delivered == arrays.demand_min).all() and arrays.fits.any()) and (
        not arrays.problem.carry_over or parts >= 2 * machines
    )


def price_hours(arrays: DiecastArrays, stop: Stop) -> PricedBound:
    parts, fixed_earnings = _net_of_stock(arrays)
    limits = np.stack([tolerated(arrays.hours), np.full(arrays.hours.shape, parts.carry_size)])
    prices = np.zeros(limits.shape)
    if parts.carry_size:
        prices[CARRY] = arrays.setup_cost.max() / parts.carry_size
    best, mean_runs, mean_excess = _answer(parts, prices, limits)
    ambition, failures = 0.01, 0
    for done in range(MOST_ROUNDS):
        direction = np.where((prices > 0) | (mean_excess > 0), mean_excess, 0.0)
        if stop() or not np.isfinite(best) or ambition < SMALLEST_AMBITION or (norm := (direction**2).sum()) < 1e-12:
            break
        trial = np.maximum(0.0, prices + ambition * max(abs(best), 1.0) / norm * direction)
        cost, runs, excess = _answer(parts, trial, limits)
        weight = max(0.02, 1 / (5 + 0.2 * done))
        mean_runs += weight * (runs - mean_runs)
        mean_excess += weight * (excess - mean_excess)
        if cost > best:
            best, prices, failures = cost, trial, 0
            ambition = min(0.1, 1.1 * ambition)
        elif (failures := failures + 1) % PATIENCE == 0:
            ambition *= 0.66
    return PricedBound(
        fixed_earnings - best, within_limits(arrays, Mounting(mean_runs > 0.5, Mounting.bare(arrays).carried))
    )


def _net_of_stock(arrays: DiecastArrays) -> tuple[PartArrays, float]:
    """The demand that initial stock leaves, and the margin less what it costs to hold that stock."""
    owed = arrays.demand_min.cumsum(axis=1) - arrays.initial_stock[:, None]
    earnings = (arrays.margin * arrays.demand_min - arrays.holding_cost * np.maximum(0, -owed)).sum()
    demand, ends = np.diff(np.maximum(0, owed), prepend=0), arrays.shape[2] + 1
    by_route = arrays.fits, arrays.piece_hours, arrays.setup_hours, arrays.setup_cost
    lot_hours = max(1e-6, (demand.mean(axis=1)[:, None] * arrays.piece_hours + arrays.setup_hours)[arrays.fits].mean())
    scratch = np.zeros(ends), np.zeros((ends, 3), np.int64)
    return PartArrays(demand, arrays.holding_cost, *by_route, lot_hours * arrays.problem.carry_over, *scratch), float(
        earnings
    )


def _answer(parts: PartArrays, prices: np.ndarray, limits: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """A lower limit on every plan's cost, the runs that reach it, and how far they pass each limit."""
    runs, load = np.zeros((len(parts.demand), *prices.shape[1:])), np.zeros(prices.shape)
    return _plan_parts(parts, prices, runs, load) - (prices * limits).sum(), runs, load - limits


@step
def _start_run(parts: PartArrays, part: int, machine: int, period: int, prices: np.ndarray) -> tuple[float, bool]:
    """The cheaper way to start a run: its price, and whether it is a carry-over."""
    setup = parts.setup_cost[part, machine] + prices[HOURS, machine, period] * parts.setup_hours[part, machine]
    carry = prices[CARRY, machine, period] * parts.carry_size
    return (carry, True) if parts.carry_size > 0 and carry < setup else (setup, False)


@step
def _try_lots(parts: PartArrays, part: int, machine: int, period: int, prices: np.ndarray) -> None:
    """Let a lot made here cover the demand up to each later period."""
    cost = parts.cheapest[period] + _start_run(parts, part, machine, period, prices)[0]
    piece_cost, pieces = prices[HOURS, machine, period] * parts.piece_hours[part, machine], 0.0
    for end in range(period + 1, len(parts.cheapest)):
        pieces += parts.demand[part, end - 1]
        cost += piece_cost * parts.demand[part, end - 1]
        piece_cost += parts.holding_cost[part, end - 1]
        if cost < parts.cheapest[end]:
            parts.cheapest[end] = cost
            parts.last_lot[end, 0], parts.last_lot[end, 1], parts.last_lot[end, 2] = machine, period, pieces


@step
def _plan_part(parts: PartArrays, part: int, prices: np.ndarray) -> None:
    for end in range(1, len(parts.cheapest)):
        parts.cheapest[end] = np.inf
    for period in range(prices.shape[2]):
        for machine in range(prices.shape[1]):
            if parts.fits[part, machine]:
                _try_lots(parts, part, machine, period, prices)
        if parts.demand[part, period] == 0 and parts.cheapest[period] <= parts.cheapest[period + 1]:
            parts.cheapest[period + 1] = parts.cheapest[period]
            parts.last_lot[period + 1, 0], parts.last_lot[period + 1, 1] = NO_RUN, period


@kernel
def _plan_parts(parts: PartArrays, prices: np.ndarray, runs: np.ndarray, load: np.ndarray) -> float:
    total = 0.0
    for part in range(len(parts.demand)):
        _plan_part(parts, part, prices)
        end = prices.shape[2]
        total += parts.cheapest[end]
        while end > 0 and total < np.inf:
            machine, period, pieces = parts.last_lot[end, 0], parts.last_lot[end, 1], parts.last_lot[end, 2]
            if machine != NO_RUN:
                runs[part, machine, period] = 1.0
                load[HOURS, machine, period] += pieces * parts.piece_hours[part, machine]
                if _start_run(parts, part, machine, period, prices)[1]:
                    load[CARRY, machine, period] += parts.carry_size
                else:
                    load[HOURS, machine, period] += parts.setup_hours[part, machine]
            end = period
    return total
