"""A plan in one pass, with no solver: each shift melts whatever would cost most if it had to wait."""

import numpy as np

from solvers.backends.mip.model import Floats, Indices
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.flow import ANY_ALLOY, Flow


def plan_in_one_pass(flow: Flow, given: Indices, wait: int) -> tuple[float, Indices, Floats]:
    """Suppose that what is not made now waits `wait` shifts. Returns the cost, the sequence and the quantities.

    The machines are ignored. Shifts keep the alloy that `given` has for them, if any.
    """
    arrays, sequence = flow.arrays, given.copy()
    left, made, cost = arrays.orders.size.copy(), np.zeros(arrays.is_open.shape), 0.0
    for period in range(arrays.periods):
        now, later = flow.cost[period], flow.cost[min(arrays.periods, period + wait)]
        possible = np.flatnonzero((left > 0) & (now < flow.cost[-1]))
        gain = np.minimum(later[possible], flow.cost[-1, possible]) - now[possible]
        ranked = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain >= 0)]
        orders = possible[ranked]
        offered = flow.suits[:, orders] * left[orders]
        taken = np.clip(arrays.capacity[period, :, None] - (offered.cumsum(axis=1) - offered), 0.0, offered)
        if sequence[period] == ANY_ALLOY:
            sequence[period] = ((taken * gain[ranked]).sum(axis=1) - setup_costs(arrays, sequence[:period])).argmax()
        load = taken[sequence[period]]
        left[orders] -= load
        made[period] = np.bincount(arrays.orders.item[orders], load, len(arrays.rates))
        cost += (load * now[orders]).sum()
    return cost + (left * flow.cost[-1]).sum() + arrays.setups(sequence), sequence, made


def setup_costs(arrays: ShiftArrays, earlier: Indices) -> np.ndarray:
    """What each alloy would cost to set up in the shift after these."""
    return arrays.setup_cost * (np.arange(arrays.alloys) != (earlier[-1] if len(earlier) else arrays.initial_alloy))
