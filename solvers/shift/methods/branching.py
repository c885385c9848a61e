"""Best-first branch and bound over the shifts' alloys, on the Lagrangian bound."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.shift.methods.annealing import costs_of
from solvers.shift.methods.ascent import new_ascent
from solvers.shift.methods.flow import ANY_ALLOY
from solvers.shift.methods.interior import FEWEST_STEPS, interior_points, step_seconds
from solvers.shift.methods.pricing import ascend
from solvers.shift.methods.shared_state import SharedState

# How many steps the volume algorithm takes, and its patience.
ROOT, NODE, BEFORE_INTERIOR = (600, 6), (40, 6), (30, 6)
ROOT_BY_CAMPAIGNS, NODE_BY_CAMPAIGNS = (4000, 40), (70, 8)
# Up to this many shifts the volume algorithm alone finds good worths, and sooner.
SHORT_HORIZON = 12
TRIAL_SHARE, LEAST_CLOSED = 0.15, 0.02
BATCH_WORK = 5 * 10**6
MOST_BYTES = 2 * 10**8


@dataclass(order=True)
class Node:
    bound: float
    allowed: NDArray[np.bool_] = field(compare=False)
    worth: NDArray[np.floating] = field(compare=False)


class Tree:
    """The open nodes. Their bounds leave out the fixed cost of the initial stock until they are reported."""

    def __init__(self, shared: SharedState, stop: Stop, *, with_machines: bool, by_campaigns: bool) -> None:
        self.shared, self.stop, flow = shared, stop, shared.flow
        self.with_machines, self.by_campaigns = with_machines, by_campaigns
        self.costs = costs_of(flow)
        self.ascent = new_ascent(flow, by_campaigns=False)
        self.fixed_cost = shared.arrays.orders.fixed_cost
        self.batch_steps = max(1, BATCH_WORK // (flow.cost.size * shared.arrays.alloys // 4 + 1))
        self.open: list[Node] = []
        self.least_closed = math.inf

    def _root(self) -> Generator[None, None, Node]:
        """The root, with its bound raised. On a long horizon, or with machines, the volume algorithm stalls early."""
        flow, stop, prices = self.shared.flow, self.stop, None
        bound = flow.solve(np.full(flow.arrays.periods, ANY_ALLOY), stop)[0] - self.fixed_cost
        root = Node(bound, self.ascent.allowed.copy(), (flow.cost + flow.network.price[:, None]).min(axis=0))
        seconds = stop.seconds / FEWEST_STEPS
        with_machines = self.with_machines and step_seconds(flow, with_machines=True) < seconds
        is_long = flow.arrays.periods > SHORT_HORIZON and step_seconds(flow, with_machines=False) < seconds
        if with_machines or is_long:
            # This takes about as long as one interior step, and so shows whether a busy computer leaves time for them.
            started = stop.elapsed
            yield from self._raise(root, *BEFORE_INTERIOR, rounding=False)
            root.worth = self.ascent.worth.copy()
            is_long &= FEWEST_STEPS * (stop.elapsed - started) < stop.remaining
        if with_machines or is_long:
            for point in interior_points(flow, self.shared.cost, stop, with_machines=with_machines):
                trial = new_ascent(flow, by_campaigns=False, resource_prices=point.price)
                trial.worth[:] = point.worth
                bound, _ = ascend(self.costs, trial, -math.inf, math.inf, 0.0, 1, 1)
                if bound > root.bound:
                    self.ascent, root.bound, root.worth, prices = trial, bound, trial.worth.copy(), point.price.copy()
                    self._report(bound)
                yield
        if self.by_campaigns:
            yield from self._raise(root, 1, 1, rounding=False)
            root.worth = np.append(root.worth, self.ascent.margin)
            self.ascent = new_ascent(flow, by_campaigns=True, resource_prices=prices)
        yield from self._raise(root, *(ROOT_BY_CAMPAIGNS if self.by_campaigns else ROOT if prices is None else NODE))
        return root

    def grow(self) -> Iterator[None]:
        root = yield from self._root()
        self._split(root)
        self._report(math.inf)
        yield
        trial_time = self.stop.share(TRIAL_SHARE)
        most_nodes = MOST_BYTES // (4 * root.worth.size + root.allowed.size + 500)
        while 0 < len(self.open) < most_nodes and not self._is_futile(root, trial_time):
            node = heapq.heappop(self.open)
            if node.bound >= self._cutoff():
                self.least_closed = min(self.least_closed, node.bound)
                self.open.clear()
            elif node.allowed.sum() == len(node.allowed):
                cost = self.shared.try_sequence(node.allowed.argmax(axis=1), self.stop) - self.fixed_cost
                self.least_closed = min(self.least_closed, max(cost, node.bound))
            else:
                yield from self._raise(node, *(NODE_BY_CAMPAIGNS if self.by_campaigns else NODE))
                self._split(node)
            self._report(math.inf)
            yield

    def _is_futile(self, root: Node, trial_time: Stop) -> bool:
        """Whether branching on a long horizon has had its trial, and closed little of the root's gap."""
        if self.stop.iterations is not None or len(root.allowed) <= SHORT_HORIZON or not trial_time():
            return False
        return self.open[0].bound - root.bound < LEAST_CLOSED * (self._cutoff() - root.bound)

    def _cutoff(self) -> float:
        return self.shared.cost * (1 - OPTIMAL_GAP / 2) - self.fixed_cost

    def _report(self, in_hand: float) -> None:
        """Each report reaches the caller's progress callback, so gains too small to show are held back."""
        search = self.shared.search
        least = min(in_hand, self.least_closed, self.open[0].bound if self.open else math.inf)
        bound = min(least + self.fixed_cost, self.shared.cost)
        if not self.open or bound > (search.bound or 0.0) * (1 + OPTIMAL_GAP):
            search.prove_bound(bound)

    def _raise(self, node: Node, steps: int, patience: int, *, rounding: bool = True) -> Iterator[None]:
        self.ascent.allowed[:], self.ascent.worth[:] = node.allowed, node.worth
        bound, step_size = -math.inf, 0.3
        for done in range(0, steps, self.batch_steps):
            target = self.shared.cost * (1 + 20 * OPTIMAL_GAP) - self.fixed_cost
            bound, step_size = ascend(
                self.costs, self.ascent, bound, target, step_size, min(self.batch_steps, steps - done), patience
            )
            node.bound = max(node.bound, bound)
            if node.bound >= self._cutoff():
                return
            self._report(node.bound)
            yield
        if rounding and (self.by_campaigns or not self.shared.machines_bind):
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
    """Grow a tree, and start again with a stronger bound if a later plan shows that machines or setups matter."""
    machines, setups = shared.machines_bind, shared.setups_matter
    while True:
        for _ in Tree(shared, stop, with_machines=machines, by_campaigns=setups).grow():
            yield
            if shared.machines_bind > machines or shared.setups_matter > setups:
                machines, setups = shared.machines_bind, setups or shared.setups_matter
                break
        else:
            return
