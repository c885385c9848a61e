"""Best-first branch and bound over the shifts' alloys, on the Lagrangian bound."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.shift.methods.annealing import costs_of
from solvers.shift.methods.flow import ANY_ALLOY
from solvers.shift.methods.pricing import ascend, new_ascent
from solvers.shift.methods.shared_state import SharedState

ROOT_STEPS, NODE_STEPS = 600, 40
BATCH_WORK = 5 * 10**6
MOST_BYTES = 2 * 10**8


@dataclass(order=True)
class Node:
    bound: float
    allowed: NDArray[np.bool_] = field(compare=False)
    worth: NDArray[np.float32] = field(compare=False)


class Tree:
    """The open nodes. Their bounds leave out the fixed cost of the initial stock until they are reported."""

    def __init__(self, shared: SharedState, stop: Stop) -> None:
        self.shared, self.stop, flow = shared, stop, shared.flow
        self.costs = costs_of(flow)
        self.ascent = new_ascent(self.costs)
        self.fixed_cost = shared.arrays.orders.fixed_cost
        self.batch_steps = max(1, BATCH_WORK // (flow.cost.size * shared.arrays.alloys // 4 + 1))
        relaxed, _ = flow.solve(np.full(shared.arrays.periods, ANY_ALLOY), stop)
        worth = (flow.cost + flow.network.price[:, None]).min(axis=0).astype(np.float32)
        self.open = [Node(relaxed - self.fixed_cost, self.ascent.allowed.copy(), worth)]
        self.least_closed = math.inf

    def grow(self) -> Iterator[None]:
        steps, most_nodes = ROOT_STEPS, MOST_BYTES // (self.open[0].worth.nbytes + self.ascent.allowed.size + 500)
        while 0 < len(self.open) < most_nodes:
            node = heapq.heappop(self.open)
            if node.bound >= self._cutoff():
                self.least_closed = min(self.least_closed, node.bound)
                self.open.clear()
            elif node.allowed.sum() == len(node.allowed):
                cost = self.shared.try_sequence(node.allowed.argmax(axis=1), self.stop) - self.fixed_cost
                self.least_closed = min(self.least_closed, max(cost, node.bound))
            else:
                yield from self._raise(node, steps)
                self._split(node)
            steps = NODE_STEPS
            self._report(math.inf)
            yield

    def _cutoff(self) -> float:
        return self.shared.cost * (1 - OPTIMAL_GAP / 2) - self.fixed_cost

    def _report(self, in_hand: float) -> None:
        """Each report reaches the caller's progress callback, so gains too small to show are held back."""
        search = self.shared.search
        least = min(in_hand, self.least_closed, self.open[0].bound if self.open else math.inf)
        bound = min(least + self.fixed_cost, self.shared.cost)
        if not self.open or bound > (search.bound or 0.0) * (1 + OPTIMAL_GAP):
            search.prove_bound(bound)

    def _raise(self, node: Node, steps: int) -> Iterator[None]:
        self.ascent.allowed[:], self.ascent.worth[:] = node.allowed, node.worth
        bound, step_size = -math.inf, 0.3
        for done in range(0, steps, self.batch_steps):
            target = self.shared.cost * (1 + 20 * OPTIMAL_GAP) - self.fixed_cost
            bound, step_size = ascend(
                self.costs, self.ascent, bound, target, step_size, min(self.batch_steps, steps - done)
            )
            node.bound = max(node.bound, bound)
            if node.bound >= self._cutoff():
                return
            self._report(node.bound)
            yield
        if not self.shared.machines_bind:
            self.shared.try_sequence(self.ascent.share.argmax(axis=1), self.stop)

    def _split(self, node: Node) -> None:
        """Drop the choices that cannot beat the best plan, then branch on the most undecided of the early shifts."""
        through = np.maximum(self.ascent.through, node.bound)
        allowed = node.allowed & (through < self._cutoff())
        self.least_closed = min(self.least_closed, through[node.allowed & ~allowed].min(initial=math.inf))
        if not allowed.any(axis=1).all():
            return
        share = self.ascent.share * allowed
        doubt = (1.001 - share.max(axis=1)) * np.linspace(1.0, 0.2, len(share))
        period = int(np.where(allowed.sum(axis=1) > 1, doubt, -1.0).argmax())
        favourite = np.arange(allowed.shape[1]) == np.where(allowed[period], share[period], -1.0).argmax()
        worth = self.ascent.worth.astype(np.float32)
        for side in (favourite, allowed[period] & ~favourite):
            if side.any():
                child = allowed.copy()
                child[period] = side
                heapq.heappush(self.open, Node(float(through[period, side].min()), child, worth))


def branch_and_bound(shared: SharedState, stop: Stop) -> Iterator[None]:
    yield from Tree(shared, stop).grow()
