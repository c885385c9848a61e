"""What a sequence of alloys costs when the machines are never the limit. That is a lower bound on what it does cost."""

import numpy as np

from solvers.backends.mip.model import Floats, Indices
from solvers.core.stop import Stop
from solvers.rolling.allocation import allocate, new_network
from solvers.shift.arrays import ShiftArrays

ANY_ALLOY = -1
BATCH_WORK = 2 * 10**7


class Flow:
    """One thread's transportation problem. Firm demand may be left unmade, at a prohibitive cost."""

    def __init__(self, arrays: ShiftArrays) -> None:
        self.arrays, orders = arrays, arrays.orders
        self.is_firm = np.isinf(orders.cost[-1])
        dearest = orders.cost[np.isfinite(orders.cost)].max(initial=0.0)
        setups = arrays.setup_cost.max(initial=0.0) / orders.size[self.is_firm].min(initial=np.inf)
        self.cost = orders.cost.copy()
        self.cost[-1, self.is_firm] = 1000.0 * (dearest + setups) or 1.0
        self.suits = np.ascontiguousarray(arrays.suits[:, orders.item])
        self.network = new_network(self.cost.copy(), orders.size)
        self.batch_paths = max(100, BATCH_WORK // (arrays.periods**2 + len(orders.size) + 1))

    def solve(self, sequence: Indices, stop: Stop) -> tuple[float, bool]:
        """A lower bound on the sequence's cost without setups, and whether there was time to find its least cost."""
        network, is_free = self.network, sequence == ANY_ALLOY
        network.cost[:-1] = np.where(self.suits[sequence] | is_free[:, None], self.cost[:-1], np.inf)
        network.capacity[:-1] = np.where(
            is_free, self.arrays.melt, self.arrays.capacity[np.arange(len(sequence)), sequence]
        )
        paths = self.batch_paths
        while True:
            value, done = allocate(network, 0, len(network.size), np.inf, paths)
            if done or stop():
                return value + self.arrays.orders.fixed_cost, done
            paths += paths // 8  # Orders that tie are shared out anew in each batch, which must not fill it for ever.

    @property
    def made(self) -> Floats:
        """The quantities of the last solve, by period and item."""
        return self._by_item(self.network.flow[:-1])

    @property
    def owed(self) -> Floats:
        """The backlog of the last solve at the end of each period, by item."""
        later = self.network.flow[::-1].cumsum(axis=0)[::-1][1:]
        return self._by_item(later * (self.arrays.orders.due <= np.arange(self.arrays.periods)[:, None]))

    @property
    def is_short(self) -> bool:
        """Whether the last solve left firm demand unmade."""
        return bool((self.network.flow[-1] > 1e-6 * np.maximum(1.0, self.network.size))[self.is_firm].any())

    def _by_item(self, amounts: Floats) -> Floats:
        items = len(self.arrays.rates)
        return np.array([np.bincount(self.arrays.orders.item, row, items) for row in amounts], dtype=float)
