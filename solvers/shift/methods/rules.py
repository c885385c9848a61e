"""The second paper's rules (18) to (20) for choosing a shift's alloy."""

from decimal import Decimal

import numpy as np

from solvers.backends.mip.model import Indices
from solvers.shift.methods.flow import Flow
from solvers.shift.methods.one_pass import setup_costs


def by_priority(flow: Flow, earlier: Indices, *, count_backlog: bool = False) -> list[tuple[Decimal, int]]:
    """Favour the alloys of items that are due and have had no shift yet. Ties go to the alloy that suits most items."""
    arrays, period = flow.arrays, len(earlier)
    is_due = np.bincount(arrays.orders.item[arrays.orders.due <= period], minlength=len(arrays.rates)) > 0
    had_a_shift = (arrays.suits[earlier] & arrays.is_open[:period]).any(axis=0)
    urgent = is_due & ~had_a_shift & arrays.is_open[period]
    covered = (arrays.suits & urgent).sum(axis=1)
    covers_all = covered == urgent.sum()
    quantity = (arrays.suits * flow.made[period]).sum(axis=1)
    if covers_all.any():  # Rule (19), which is (20) when nothing is urgent.
        worth = [Decimal(amount) for amount in np.where(covers_all, quantity, -np.inf)]
    elif count_backlog:  # Rule (18').
        worth = [
            Decimal(amount) for amount in quantity + (arrays.suits * flow.owed[: period + 1].sum(axis=0)).sum(axis=1)
        ]
    else:  # Rule (18), whose power overflows a float.
        worth = [
            Decimal(amount) ** int(power) if power else Decimal(1)
            for amount, power in zip(quantity, covered, strict=True)
        ]
    setups, breadth = setup_costs(arrays, earlier), arrays.suits.sum(axis=1)
    return [(worth[alloy] - Decimal(setups[alloy]), int(breadth[alloy])) for alloy in range(arrays.alloys)]


def by_backlog(flow: Flow, earlier: Indices) -> list[tuple[Decimal, int]]:
    return by_priority(flow, earlier, count_backlog=True)
