"""Best-first branch and bound over the shifts' alloys, on the Lagrangian bound."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.shift.methods.annealing import costs_of
from solvers.shift.methods.ascent import new_ascent
from solvers.shift.methods.flow import ANY_ALLOY
from solvers.shift.methods.interior import InteriorPoint, step_seconds
from solvers.shift.methods.pricing import ascend
from solvers.shift.methods.shared_state import SharedState

# How many steps the volume algorithm takes, and its patience.
ROOT, NODE = (600, 6), (40, 6)
ROOT_BY_CAMPAIGNS, NODE_BY_CAMPAIGNS = (4000, 40), (100, 12)
FEWEST_INTERIOR_STEPS, MOST_INTERIOR_STEPS, STEPS_AT_OPTIMUM = 12, 60, 5
# Up to this many shifts the volume algorithm alone finds good worths, and sooner.
SHORT_HORIZON = 12
TRIAL_SHARE, LEAST_CLOSED = 0.15, 0.02
BATCH_WORK = 5 * 10**6
MOST_BYTES = 2 * 10**8

# NumPy's own threads would wait for the cores that the other subsearches hold, which makes it ten times slower.
ThreadpoolController().limit(limits=1, user_api="blas")


@dataclass(order=True)
class Node:
    bound: float
    allowed: NDArray[np.bool_] = field(compare=False)
    worth: NDArray[np.float32] = field(compare=False)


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
        self.nodes, self.root_bound, self.trial_time = 0, -math.inf, stop

    def _first_prices(self) -> Generator[None, None, float]:
        """Leave good worths in `ascent`, and return their bound."""
        flow, prices = self.shared.flow, None
        best = flow.solve(np.full(flow.arrays.periods, ANY_ALLOY), self.stop)[0] - self.fixed_cost
        worth = (flow.cost + flow.network.price[:, None]).min(axis=0)
        self._report(best)
        for point in self._interior_points():
            trial = new_ascent(flow, by_campaigns=False, resource_prices=point.price)
            trial.worth[:] = point.worth
            bound, _ = ascend(self.costs, trial, -math.inf, math.inf, 0.0, 1, 1)
            if bound > best:
                best, worth, prices = bound, trial.worth, point.price.copy()
                self._report(best)
            yield
        self.ascent = new_ascent(flow, by_campaigns=False, resource_prices=prices)
        self.ascent.worth[:] = worth
        if self.by_campaigns:
            ascend(self.costs, self.ascent, -math.inf, math.inf, 0.0, 1, 1)
            worth = np.append(worth, self.ascent.margin)
            self.ascent = new_ascent(flow, by_campaigns=True, resource_prices=prices)
            self.ascent.worth[:] = worth
        return best

    def _interior_points(self) -> Iterator[InteriorPoint]:
        """The steps of the interior point method, if it is needed and there is time for it."""
        flow, stop = self.shared.flow, self.stop
        seconds = stop.seconds / FEWEST_INTERIOR_STEPS
        with_machines = self.with_machines and step_seconds(flow, with_machines=True) < seconds
        is_long = flow.arrays.periods > SHORT_HORIZON and step_seconds(flow, with_machines=False) < seconds
        if not (with_machines or is_long):
            return
        point, at_optimum, took = InteriorPoint(flow, self.shared.cost, with_machines=with_machines), 0, 0.0
        for _ in range(MOST_INTERIOR_STEPS):
            if at_optimum == STEPS_AT_OPTIMUM or (started := stop.remaining) < took:
                return
            try:
                with np.errstate(all="raise", under="ignore"):
                    at_optimum += point.advance()
            except (FloatingPointError, np.linalg.LinAlgError):
                return  # The figures lie too far apart. The volume algorithm goes on from the best worths so far.
            took = started - stop.remaining
            yield point

    def grow(self) -> Iterator[None]:
        bound = yield from self._first_prices()
        self.open.append(Node(bound, self.ascent.allowed.copy(), self.ascent.worth.astype(np.float32)))
        root, other = (ROOT_BY_CAMPAIGNS, NODE_BY_CAMPAIGNS) if self.by_campaigns else (ROOT, NODE)
        most_nodes = MOST_BYTES // (self.open[0].worth.nbytes + self.ascent.allowed.size + 500)
        while 0 < len(self.open) < most_nodes and not self._is_futile():
            node = heapq.heappop(self.open)
            if node.bound >= self._cutoff():
                self.least_closed = min(self.least_closed, node.bound)
                self.open.clear()
            elif node.allowed.sum() == len(node.allowed):
                cost = self.shared.try_sequence(node.allowed.argmax(axis=1), self.stop) - self.fixed_cost
                self.least_closed = min(self.least_closed, max(cost, node.bound))
            else:
                yield from self._raise(node, *(other if self.nodes else root))
                self._split(node)
            if not self.nodes and self.open:
                self.root_bound, self.trial_time = self.open[0].bound, self.stop.share(TRIAL_SHARE)
            self.nodes += 1
            self._report(math.inf)
            yield

    def _is_futile(self) -> bool:
        """Whether branching has had its trial, and closed little of the root's gap."""
        if self.stop.iterations is not None or not self.nodes or not self.trial_time():
            return False
        return self.open[0].bound - self.root_bound < LEAST_CLOSED * (self._cutoff() - self.root_bound)

    def _cutoff(self) -> float:
        return self.shared.cost * (1 - OPTIMAL_GAP / 2) - self.fixed_cost

    def _report(self, in_hand: float) -> None:
        """Each report reaches the caller's progress callback, so gains too small to show are held back."""
        search = self.shared.search
        least = min(in_hand, self.least_closed, self.open[0].bound if self.open else math.inf)
        bound = min(least + self.fixed_cost, self.shared.cost)
        if not self.open or bound > (search.bound or 0.0) * (1 + OPTIMAL_GAP):
            search.prove_bound(bound)

    def _raise(self, node: Node, steps: int, patience: int) -> Iterator[None]:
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
