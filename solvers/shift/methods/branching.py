"""Best-first branch and bound over the shifts' alloys, on the Lagrangian bound."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solvers.backends.threads import cooling
from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.shift.methods.ascent import ascend, bound_choices, new_ascent, restart
from solvers.shift.methods.flow import ANY_ALLOY
from solvers.shift.methods.relaxation import new_relaxation, step_seconds
from solvers.shift.methods.shared_state import SharedState

# How many steps raise a bound, and the lengths of the first and the last.
ROOT, ROOT_WITH_MACHINES, DEEPER_ROOT = (300, 0.25, 0.002), (700, 0.6, 0.002), (250, 0.08, 0.002)
NODE = (30, 0.8, 0.08)  # These lengths are multiplied by the square root of the node's gap.
FEWEST_STEPS = 150
DIVE_SHARE, DIVE_LENGTH, DIVE_TARGET = 0.25, 0.012, 1.01
FEWEST_DIVE_STEPS, MOST_DIVE_STEPS = 3, 15
FIRST_DEPTH, MOST_DEPTH = 2, 6
MOST_STEP_SECONDS, BATCH_SECONDS = 0.08, 0.02  # The first of them limits the memory too.
TRIAL_SHARE, LEAST_CLOSED = 0.1, 0.1
MOST_BYTES = 2 * 10**8


@dataclass(order=True)
class Node:
    bound: float
    allowed: NDArray[np.bool_] = field(compare=False)
    prices: NDArray[np.floating] = field(compare=False)


class Tree:
    """The open nodes. Their bounds leave out the fixed cost of the initial stock until they are reported."""

    def __init__(self, shared: SharedState, stop: Stop, depth: int, *, with_machines: bool) -> None:
        self.shared, self.stop, self.with_machines = shared, stop, with_machines
        flow, orders = shared.flow, shared.arrays.orders
        self.fixed_cost = orders.fixed_cost
        self.relaxation = new_relaxation(flow, depth, with_machines=with_machines)
        self.step_seconds = step_seconds(flow, depth, with_machines=with_machines)
        self.open: list[Node] = []
        self.least_closed = math.inf
        proved = max(shared.search.bound or 0.0, self.fixed_cost)
        self.ascent = new_ascent(flow, self.relaxation, (shared.cost - proved) / (orders.size.sum() or 1.0))
        self.root = Node(proved - self.fixed_cost, self.relaxation.allowed.copy(), self.ascent.prices.copy())

    def grow(self, prices: NDArray[np.floating] | None = None) -> Iterator[None]:
        """Branch until the plan is proved, or branching has gained little. The root may start from known prices."""
        root, cold = self.root, ROOT_WITH_MACHINES if self.with_machines else ROOT
        root.prices = root.prices if prices is None else prices
        yield from self._raise(root, *(cold if prices is None else DEEPER_ROOT))
        self._split(root)
        self._report(math.inf)
        yield
        if self.open and prices is None:
            yield from self._dive()
        trial_time = self.stop.share(TRIAL_SHARE)
        most_nodes = MOST_BYTES // (4 * root.prices.size + root.allowed.size + 500)
        while 0 < len(self.open) < most_nodes and not self._is_futile(trial_time):
            node = heapq.heappop(self.open)
            if node.bound >= self._cutoff():
                self.least_closed = min(self.least_closed, node.bound)
                self.open.clear()
            elif node.allowed.sum() == len(node.allowed):
                cost = self.shared.try_sequence(node.allowed.argmax(axis=1), self.stop) - self.fixed_cost
                self.least_closed = min(self.least_closed, max(cost, node.bound))
            else:
                scale = math.sqrt(1 - node.bound / self._cutoff())
                yield from self._raise(node, NODE[0], scale * NODE[1], scale * NODE[2])
                self._split(node)
            self._report(math.inf)
            yield

    def _dive(self) -> Iterator[None]:
        """Find a plan: give each shift in turn its favourite alloy, and let the prices follow."""
        allowed, ascent = self.relaxation.allowed, self.ascent
        steps = int(DIVE_SHARE * self.stop.seconds / (len(allowed) * self.step_seconds))
        if steps < FEWEST_DIVE_STEPS:
            return
        steps, prices, target = min(steps, MOST_DIVE_STEPS), self.root.prices, DIVE_TARGET * self._cutoff()
        for period in range(len(allowed)):
            restart(ascent, prices)
            if ascend(self.relaxation, ascent, target, DIVE_LENGTH, DIVE_LENGTH / 2, steps) >= target:
                return
            allowed[period], prices = np.arange(allowed.shape[1]) == ascent.share[period].argmax(), ascent.prices
            yield
        self.shared.try_sequence(allowed.argmax(axis=1), self.stop)

    def _is_futile(self, trial_time: Stop) -> bool:
        """Whether branching has had its trial, and closed little of the root's gap."""
        if self.stop.iterations is not None or not trial_time():
            return False
        return self.open[0].bound - self.root.bound < LEAST_CLOSED * (self._cutoff() - self.root.bound)

    def _cutoff(self) -> float:
        return self.shared.cost * (1 - OPTIMAL_GAP / 2) - self.fixed_cost

    def _report(self, in_hand: float) -> None:
        """Each report reaches the caller's progress callback, so gains too small to show are held back."""
        search = self.shared.search
        least = min(in_hand, self.least_closed, self.open[0].bound if self.open else math.inf)
        bound = min(least + self.fixed_cost, self.shared.cost)
        if (in_hand == math.inf and not self.open) or bound > (search.bound or 0.0) * (1 + OPTIMAL_GAP):
            search.prove_bound(bound)

    def _raise(self, node: Node, steps: int, first: float, last: float) -> Iterator[None]:
        """Give the node better prices, and the bound that they prove."""
        self.relaxation.allowed[:] = node.allowed
        restart(self.ascent, node.prices)
        batches = math.ceil(min(steps, steps * self.step_seconds / BATCH_SECONDS))
        shrink, each = (last / first) ** (1 / batches), math.ceil(steps / batches)
        for length in cooling(first, last / shrink, batches, self.stop.share(0.9)):
            if node.bound >= (cutoff := self._cutoff()):
                break
            node.bound = max(node.bound, ascend(self.relaxation, self.ascent, cutoff, length, length * shrink, each))
            self._report(node.bound)
            yield
        node.prices = self.ascent.best.astype(np.float32)

    def _split(self, node: Node) -> None:
        """Drop the choices that cannot beat the best plan, then branch on the most undecided of the early shifts."""
        if node.bound >= self._cutoff():
            self.least_closed = min(self.least_closed, node.bound)
            return
        through = bound_choices(self.relaxation, self.ascent)
        if node is self.root or not self.shared.machines_bind:
            self.shared.try_sequence(through.argmin(axis=1), self.stop)
        through = np.maximum(through, node.bound)
        allowed = node.allowed & (through < self._cutoff())
        self.least_closed = min(self.least_closed, through[node.allowed & ~allowed].min(initial=math.inf))
        if not allowed.any(axis=1).all():
            return
        share = self.ascent.share * allowed
        doubt = (1.001 - share.max(axis=1)) * np.linspace(1.0, 0.2, len(share))
        period = int(np.where(allowed.sum(axis=1) > 1, doubt, -1.0).argmax())
        favourite = np.arange(allowed.shape[1]) == np.where(allowed[period], share[period], -1.0).argmax()
        for side in (favourite, allowed[period] & ~favourite):
            if side.any():
                child = allowed.copy()
                child[period] = side
                heapq.heappush(self.open, Node(float(through[period, side].min()), child, node.prices))


def branch_and_bound(shared: SharedState, stop: Stop) -> Iterator[None]:
    """Grow trees: with longer windows while branching gains little, and with the machines once they prove to matter."""
    flow, periods = shared.flow, shared.arrays.periods

    def is_affordable(depth: int, seconds: float, with_machines: bool) -> bool:
        each = step_seconds(flow, depth, with_machines=with_machines)
        return depth <= max(1, min(periods - 1, MOST_DEPTH)) and each < min(MOST_STEP_SECONDS, seconds / FEWEST_STEPS)

    shared.search.prove_bound(min(flow.solve(np.full(periods, ANY_ALLOY), stop.share(0.2))[0], shared.cost))
    if step_seconds(flow, 1, with_machines=False) > MOST_STEP_SECONDS:
        return
    may_price_machines = is_affordable(1, stop.seconds, with_machines=True)
    depth, prices = 0, None
    while True:
        with_machines = may_price_machines and shared.machines_bind
        if prices is None:
            depth = FIRST_DEPTH if is_affordable(FIRST_DEPTH, stop.seconds / 2, with_machines) else 1
            if shared.sequence is not None:
                # A new root starts from the flow's prices. Those of a poor sequence can be a thousand times too high.
                flow.solve(shared.sequence, stop.share(0.2))
        tree = Tree(shared, stop, depth, with_machines=with_machines)
        for _ in tree.grow(prices):
            yield
            if may_price_machines and shared.machines_bind > with_machines:
                prices = None
                break
        else:
            if not tree.open or not is_affordable(depth + 1, stop.remaining, with_machines):
                return
            depth, prices = depth + 1, tree.root.prices
