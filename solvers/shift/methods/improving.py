"""The subsearches of `auto` that look for better sequences."""

from collections.abc import Iterator

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.backends.mip.model import Indices
from solvers.backends.threads import cooling
from solvers.core.stop import Stop
from solvers.rolling.allocation import new_network
from solvers.shift.methods.annealing import anneal, change, costs_of, new_state
from solvers.shift.methods.shared_state import SharedState

FIRST_MOVES, MOST_MOVES = 400, 50_000
BATCH_WORK = 10**6
NEIGHBOURS = 60
MOVES_TO_RECOVER, THOROUGH_MOVES = 30, 300  # for each pair of shifts
HOT, COLD = 0.4, 0.04
# A cooling that would take this share of the time left takes all of it: one slow cooling beats several quick ones.
SHARE_FOR_LAST = 0.03
SECONDS_BETWEEN_OFFERS = 0.3


class SequenceAnnealer:
    """Cools again and again from its best sequence, each time more slowly."""

    def __init__(self, shared: SharedState, start: Indices, number: int = 0) -> None:
        self.shared, flow = shared, shared.flow
        self.costs, self.state = costs_of(flow), new_state(start, len(flow.is_firm))
        self.network = new_network(flow.cost.copy(), self.costs.size)
        self.rng = new_rng(shared.search.seed, number)
        self.moves, self.paths = FIRST_MOVES, 4 * flow.batch_paths
        self.pace = 0.0  # moves in a second
        self.batch_moves = max(1, BATCH_WORK // (flow.cost.size + 1000))

    def cool(self, stop: Stop) -> Iterator[None]:
        """One cooling. It yields now and then, having planned its best sequence so far."""
        shared, state, arrays = self.shared, self.state, self.shared.arrays
        self._start_from_best(stop)
        avoidable = max(0.0, state.cost[1] + arrays.orders.fixed_cost - arrays.orders.least_cost)
        campaigns = 1 + np.count_nonzero(np.diff(state.best))
        usual_loss = avoidable / arrays.periods**1.5 + arrays.setups(state.best) / campaigns
        if shared.machines_bind:
            self.moves = min(self.moves, 2 * FIRST_MOVES)
        moves, clock = self.moves, stop.share(0.95)
        batches = max(10, moves // self.batch_moves)
        left = self.pace * stop.remaining if stop.iterations is None and not shared.machines_bind else 0.0
        if 0 < left < min(moves / SHARE_FOR_LAST, THOROUGH_MOVES * arrays.periods**2):
            moves = int(left) + 1
            batches = 1000 * batches  # The clock ends it.
        # A long sequence has too few moves for each of its shifts to recover from much heat.
        warmth = min(1.0, moves / (MOVES_TO_RECOVER * arrays.periods**2)) if self.pace else 0.0
        done, batch, next_offer = 0, min(self.batch_moves, moves // 10 + 1), SECONDS_BETWEEN_OFFERS
        for heat in cooling(max(HOT * warmth, COLD), COLD, batches, clock):
            temperature = heat * usual_loss + 1e-9
            anneal(self.costs, state, self.network, self.rng, temperature, batch, self.paths)
            done += batch
            if stop.iterations is None and clock.elapsed > next_offer:
                shared.try_sequence(state.best, stop)
                yield
                if not shared.machines_bind and shared.cost < (state.cost[1] + arrays.orders.fixed_cost) * (1 - 1e-6):
                    self._start_from_best(stop)
                next_offer = clock.elapsed + SECONDS_BETWEEN_OFFERS
        shared.try_sequence(state.best, stop)
        self.moves, self.pace = min(MOST_MOVES, self.moves * 3 // 2), done / max(clock.elapsed, 1e-6)

    def _start_from_best(self, stop: Stop) -> None:
        """Go on from the best sequence of any thread."""
        state, sequence = self.state, self.shared.sequence
        state.current[:], state.cost[0] = state.best if sequence is None else sequence, np.inf
        while state.cost[0] == np.inf and not stop():
            anneal(self.costs, state, self.network, self.rng, 0.0, 1, self.paths)

    def run(self, stop: Stop) -> Iterator[None]:
        while not stop():
            yield from self.cool(stop)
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
