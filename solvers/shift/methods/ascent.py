"""Raises the Lagrangian bound by gradient steps (Adam) on the prices of a `Relaxation`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.backends.compiled import kernel, step
from solvers.backends.mip.model import Floats
from solvers.shift.methods.flow import Flow
from solvers.shift.methods.relaxation import Relaxation, evaluate
from solvers.shift.methods.windows import least_through

SLOPE_MEMORY, LONG_MEMORY = 0.75, 0.9  # how much of each running mean outlasts a step
SOFTNESS, MACHINE_SOFTNESS = 0.1, 0.7
# A slope below this share of its order, or of its supply, moves the price by less than a whole step.
SLIGHT_FOR_ORDER, SLIGHT_FOR_SUPPLY = 0.05, 0.003
SUPPLY_STEP, JOINT_STEP = 0.5, 0.4
OWN_PROFIT_SHARE, LEAST_PROFIT = 0.7, 0.05


class Ascent(NamedTuple):
    prices: Floats  # the orders' worths, and then the prices of the supply
    best: Floats  # the prices that proved most
    highest: Floats  # [price]
    slight: Floats  # [price]
    slope: Floats  # [price]
    mean_slope: Floats  # [price]
    mean_square: Floats  # [price]
    share: Floats  # [period, alloy]: the weight of each choice, lately
    joint: Floats  # [period and alloy, 2]: the mean slope and mean square for scaling all its machines' prices alike
    steps: Floats  # one count
    bound: Floats  # one figure: what the best prices prove


def new_ascent(flow: Flow, at: Relaxation, margin: float) -> Ascent:
    """Start from the prices of the flow's last solve, at which a unit of each order earns `margin` at best."""
    rent, supply = flow.network.price, np.zeros(at.supply.shape)
    supply[:, :, 0] = rent[:-1, None]
    highest = np.append(flow.cost[-1], np.full(supply.size, np.inf))
    prices = np.minimum(np.append((flow.cost + rent[:, None]).min(axis=0) + margin, supply), highest)
    return Ascent(
        prices=prices,
        best=prices.copy(),
        highest=highest,
        slight=np.append(SLIGHT_FOR_ORDER * at.size, SLIGHT_FOR_SUPPLY * at.supply) + 1e-15,
        share=np.zeros(at.allowed.shape),
        joint=np.zeros((at.allowed.size, 2)),
        steps=np.zeros(1),
        bound=np.full(1, -np.inf),
        **{name: np.zeros(len(prices)) for name in ("slope", "mean_slope", "mean_square")},
    )


def restart(ascent: Ascent, prices: NDArray[np.floating]) -> None:
    ascent.prices[:] = ascent.best[:] = prices
    ascent.steps[:] = ascent.mean_slope[:] = ascent.joint[:, 0] = 0.0
    ascent.bound[:] = -np.inf


def bound_choices(at: Relaxation, ascent: Ascent) -> Floats:
    """What the best prices prove of the sequences with each choice, by period and alloy."""
    ascent.prices[:], through = ascent.best, np.zeros(at.allowed.shape)
    ascend(at, ascent, np.inf, 0.0, 0.0, 0)
    least_through(at.windows, through)
    return through


@kernel
def ascend(at: Relaxation, ascent: Ascent, target: float, first: float, last: float, steps: int) -> float:
    """Raise the bound towards a positive `target`, by steps whose length falls from `first` to `last`.

    Returns the best bound so far. With no steps, it only works out the windows' costs at the present prices.
    """
    periods, alloys = at.allowed.shape
    for done in range(max(1, steps)):
        length = first * (last / first) ** (done / steps) if steps else 0.0
        softness = min(target - ascent.bound[0], SOFTNESS * length**0.5 * target) / periods if steps else 1.0
        bound = evaluate(at, ascent.prices, softness, MACHINE_SOFTNESS * length, ascent.slope)
        if bound > ascent.bound[0]:
            ascent.bound[0] = bound
            for place in range(len(ascent.prices)):
                ascent.best[place] = ascent.prices[place]
        if bound >= target or not steps:
            break
        ascent.steps[0] += 1
        fresh = max(1 - LONG_MEMORY, 1 / ascent.steps[0])
        for period in range(periods):
            for alloy in range(alloys):
                change = at.windows.share[period, 1 + alloy] - ascent.share[period, alloy]
                ascent.share[period, alloy] += fresh * change
        _scale_machines(at, ascent, length, fresh)
        _move(at, ascent, length, fresh, target)
    return ascent.bound[0]


@step
def _scale_machines(at: Relaxation, ascent: Ascent, length: float, fresh: float) -> None:
    """A shift's machines also move together. Alone they are slow to, as each rise only sends work to another."""
    resources = at.supply.shape[2]
    for choice in range(len(ascent.joint) if resources > 1 else 0):
        furnace, joint = len(at.size) + choice * resources, ascent.joint[choice]
        slope, slight = 0.0, 1e-30
        for place in range(furnace + 1, furnace + resources):
            slope += ascent.prices[place] * ascent.slope[place]
            slight += ascent.prices[place] * ascent.slight[place]
        joint[0] += (1 - SLOPE_MEMORY) * (slope - joint[0])
        joint[1] += fresh * (slope**2 - joint[1])
        for place in range(furnace + 1, furnace + resources):
            ascent.prices[place] *= 1 + JOINT_STEP * length * joint[0] / np.sqrt(joint[1] + slight**2)


@step
def _move(at: Relaxation, ascent: Ascent, length: float, fresh: float, target: float) -> None:
    """Each price moves by up to about `length` times a unit's usual profit. An order's own profit counts for more."""
    profit, total = LEAST_PROFIT * target, 0.0
    for order in range(len(at.size)):
        profit += at.best_profit[order] * at.size[order]
        total += at.size[order]
    usual = profit / total if total > 0 else 0.0
    for place in range(len(ascent.prices)):
        slope = ascent.slope[place]
        ascent.mean_slope[place] += (1 - SLOPE_MEMORY) * (slope - ascent.mean_slope[place])
        ascent.mean_square[place] += fresh * (slope**2 - ascent.mean_square[place])
        is_order = place < len(at.size)
        unit = usual + OWN_PROFIT_SHARE * (at.best_profit[place] - usual) if is_order else SUPPLY_STEP * usual
        direction = ascent.mean_slope[place] / np.sqrt(ascent.mean_square[place] + ascent.slight[place] ** 2)
        ascent.prices[place] = min(ascent.highest[place], max(0.0, ascent.prices[place] + length * unit * direction))
