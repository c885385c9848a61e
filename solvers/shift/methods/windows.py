"""The cheapest sequence of alloys, where what a shift costs depends on its window: its alloy and the few before it.

Windows are the leaves of a tree. Node 0 is the root, and node `n` has a child `n * alloys + 1 + alloy` for each alloy,
so a path from the root names the shift's own alloy and then goes back in time. A state is a window less one alloy.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step, subroutine
from solvers.backends.mip.model import Floats

NEGLIGIBLE = 12.0  # A choice that is dearer by this many times the softness gets no share.


class Windows(NamedTuple):
    alloys: int
    cost: Floats  # [period, node]: a window costs the sum along its path
    share: Floats  # [period, node]: the weight of the sequences that pass there
    least: Floats  # [period, state]: the least cost before that period
    soft: Floats  # [period, state]: the same with soft minima


def new_windows(periods: int, alloys: int, depth: int) -> Windows:
    """Windows that look `depth` shifts back."""
    nodes = sum(alloys**level for level in range(depth + 2))
    return Windows(alloys, *np.zeros((2, periods, nodes)), *np.zeros((2, periods + 1, alloys**depth)))


@subroutine
def weigh_sequences(windows: Windows, softness: float) -> float:
    """Weigh each sequence by `exp(-cost / softness)`, and sum the costs along the paths. Returns the least cost."""
    periods, states = len(windows.cost), windows.least.shape[1]
    for state in range(states):
        windows.soft[0, state] = 0.0
    for period in range(periods):
        _advance(windows, period, softness)
    least = soft = np.inf
    for state in range(states):
        least, soft = min(least, windows.least[periods, state]), min(soft, windows.soft[periods, state])
    if least < np.inf:
        _share_out(windows, soft, softness)
    return least


@step
def _advance(windows: Windows, period: int, softness: float) -> None:
    """Work out the next period's states. Each leaf's share is left as its part of the state that it leads to."""
    alloys, states = np.uint64(windows.alloys), np.uint64(windows.least.shape[1])
    cost, share = windows.cost[period], windows.share[period]
    least_before, soft_before = windows.least[period], windows.soft[period]
    inner, one = np.uint64(len(cost)) - states * alloys, np.uint64(1)
    for node in range(inner - states):
        for alloy in range(alloys):
            cost[node * alloys + one + alloy] += cost[node]
    before = np.uint64(0)
    for state in range(states):
        first, above = inner + state * alloys, cost[inner - states + state]
        least = soft = np.inf
        for alloy in range(alloys):
            cost[first + alloy] = whole = cost[first + alloy] + above
            share[first + alloy] = whole + soft_before[before + alloy]
            least, soft = min(least, whole + least_before[before + alloy]), min(soft, share[first + alloy])
        total = 0.0
        for leaf in range(first, first + alloys):
            excess = (share[leaf] - soft) / softness
            share[leaf] = weight = 1.0 if excess == 0 else math.exp(-excess) if excess < NEGLIGIBLE else 0.0
            total += weight
        windows.least[period + 1, state] = least
        windows.soft[period + 1, state] = soft - softness * math.log(total) if total > 1 else soft
        before = before + alloys if before + alloys < states else np.uint64(0)


@step
def _share_out(windows: Windows, soft: float, softness: float) -> None:
    """Go back from the end. The rows of `soft` are overwritten with the states' shares."""
    alloys, states = np.uint64(windows.alloys), np.uint64(windows.least.shape[1])
    periods, one = len(windows.cost), np.uint64(1)
    inner, total = np.uint64(windows.cost.shape[1]) - states * alloys, 0.0
    for state in range(states):
        windows.soft[periods, state] = math.exp((soft - windows.soft[periods, state]) / softness)
        total += windows.soft[periods, state]
    for period in range(periods - 1, -1, -1):
        share, earlier, before = windows.share[period], windows.soft[period], np.uint64(0)
        for state in range(states):
            earlier[state] = 0.0
        for state in range(states):
            first, weight = inner + state * alloys, windows.soft[period + 1, state] / total
            share[inner - states + state] = weight = weight if weight > 1e-12 else 0.0
            weight = weight / _sum(share, first, alloys) if weight > 0 else 0.0
            for alloy in range(alloys):
                share[first + alloy] *= weight
                earlier[before + alloy] += share[first + alloy]
            before = before + alloys if before + alloys < states else np.uint64(0)
        for node in range(np.int64(inner - states) - 1, -1, -1):
            share[node] = _sum(share, np.uint64(node) * alloys + one, alloys)
        total = share[0]


@step
def _sum(values: Floats, first: np.uint64, count: np.uint64) -> float:
    total = 0.0
    for place in range(first, first + count):
        total += values[place]
    return total


@kernel
def least_through(windows: Windows, through: Floats) -> None:
    """After `weigh_sequences`, the least cost of the sequences with each choice, by period and alloy."""
    periods, states = len(windows.cost), windows.least.shape[1]
    inner = windows.cost.shape[1] - states * windows.alloys
    for state in range(states):
        windows.soft[periods, state] = 0.0
    for period in range(periods - 1, -1, -1):
        for state in range(states):
            windows.soft[period, state] = np.inf
        for alloy in range(windows.alloys):
            least = np.inf
            for state in range(states):
                window = alloy * states + state
                onward = windows.cost[period, inner + window] + windows.soft[period + 1, window // windows.alloys]
                windows.soft[period, state] = min(windows.soft[period, state], onward)
                least = min(least, windows.least[period, state] + onward)
            through[period, alloy] = least
