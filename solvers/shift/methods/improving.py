"""The subsearches of `auto` that look for better sequences."""

from collections.abc import Iterator

import numpy as np

from solvers.backends import mip
from solvers.backends.compiled import new_rng
from solvers.backends.mip.model import Floats, Indices
from solvers.backends.threads import cooling
from solvers.core.stop import Stop
from solvers.rolling.allocation import new_network
from solvers.shift.methods.annealing import anneal, change, costs_of, new_state
from solvers.shift.methods.model import hint_for, order_model, span_within
from solvers.shift.methods.shared_state import SharedState

FIRST_MOVES, MOST_MOVES = 400, 50_000
BATCH_WORK = 10**6
NEIGHBOURS = 60
MOVES_TO_RECOVER = 6
HOT, COLD = 0.25, 0.01
# Sizes for the rows on spans of shifts. Each model takes about three times as long as the one before.
SPAN_TERMS = (30_000, 150_000, 750_000)


class SequenceAnnealer:
    """Cools again and again from its best sequence, each time more slowly."""

    def __init__(self, shared: SharedState, start: Indices, number: int = 0) -> None:
        self.shared, flow = shared, shared.flow
        self.costs, self.state = costs_of(flow), new_state(start)
        self.network = new_network(flow.cost.copy(), self.costs.size)
        self.rng = new_rng(shared.search.seed, number)
        self.moves, self.paths = FIRST_MOVES, 4 * flow.batch_paths
        self.batch_moves = max(1, BATCH_WORK // (flow.cost.size + 1000))

    def cool(self, stop: Stop) -> None:
        shared, state, arrays = self.shared, self.state, self.shared.arrays
        state.current[:] = state.best if shared.sequence is None else shared.sequence
        state.cost[0] = np.inf
        while state.cost[0] == np.inf and not stop():
            anneal(self.costs, state, self.network, self.rng, 0.0, 1, self.paths)
        avoidable = max(0.0, state.cost[1] + arrays.orders.fixed_cost - arrays.orders.least_cost)
        if shared.machines_bind:
            self.moves = min(self.moves, 2 * FIRST_MOVES)
        batches = max(10, self.moves // self.batch_moves)
        # A long sequence has too few moves for each of its shifts to recover from much heat.
        hot = (
            HOT * min(1.0, self.moves / (MOVES_TO_RECOVER * arrays.periods**2)) ** 2
            if self.moves > FIRST_MOVES
            else 0.0
        )
        for heat in cooling(max(hot, COLD), COLD, batches, stop):
            temperature = heat * avoidable / arrays.periods**1.5 + 1e-9
            anneal(self.costs, state, self.network, self.rng, temperature, self.moves // batches, self.paths)
        shared.try_sequence(state.best, stop)
        self.moves = min(MOST_MOVES, self.moves * 3 // 2)

    def run(self, stop: Stop) -> Iterator[None]:
        while not stop():
            self.cool(stop)
            if self.shared.machines_bind:
                self._try_neighbours(stop.share(0.5))
            yield

    def _try_neighbours(self, stop: Stop) -> None:
        """When machines are the limit, a flow is only a bound. Neighbours that pass it get the linear model."""
        shared = self.shared
        for _ in range(NEIGHBOURS):
            if shared.sequence is None or stop():
                return
            sequence = shared.sequence.copy()
            change(sequence, shared.arrays.alloys, self.rng)
            shared.try_sequence(sequence, stop)


def relax_campaigns(shared: SharedState, stop: Stop) -> None:
    """Where changes of alloy are dear, this linear model bounds far better than the tree, and rounds to a good plan."""
    for span in sorted({span_within(shared.arrays, terms) for terms in SPAN_TERMS}):
        model, melts = order_model(shared.arrays, with_machines=False, longest_span=span)
        linear = mip.solve(model, stop, relax=True, on_bound=shared.search.prove_bound)
        if linear.values is not None:
            shared.try_sequence(linear.values[melts].argmax(axis=1), stop)
        if stop.iterations is None and stop.remaining < 2 * stop.elapsed:
            break


def solve_order_model(shared: SharedState, stop: Stop) -> None:
    """Give the whole problem to HiGHS, with the machines only if they have been seen to matter."""
    span = span_within(shared.arrays, SPAN_TERMS[0]) if shared.setups_matter else 1
    model, melts = order_model(shared.arrays, with_machines=shared.machines_bind, longest_span=span)

    def take(values: Floats) -> None:
        shared.try_sequence(values[melts].argmax(axis=1), stop)

    hint = None if shared.sequence is None else hint_for(model, melts, shared.sequence)
    mip.solve(model, stop, hint=hint, seed=shared.search.seed, on_solution=take, on_bound=shared.search.prove_bound)
