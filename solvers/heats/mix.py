"""One alloy's pieces and the heats that may pour them, with the best mix of loads and the bound that it proves."""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.backends.mip.model import Floats, Indices
from solvers.core.stop import Stop
from solvers.heats import simplex
from solvers.heats.knapsack import best_loads, new_knapsack
from solvers.heats.simplex import BOUND, LENGTH, NONE, ROWS, SORT, VALUE, Program

MOST_LIMITS = 700  # pieces and sorts; the work of a pivot grows as their square
LOADS_PER_ROW, FEW_PIECES = 8, 25
BATCH_WORK, MOST_BATCHES = 10**6, 5_000


class Melt(NamedTuple):
    """Heats come in sorts, such as a furnace on a day. The aim is the most value of pieces, less the cost of heats."""

    weight_kg: Floats  # by piece
    quantity: Indices  # by piece
    value: Floats  # [sort, piece]
    capacity_kg: Floats  # by sort
    cost: Floats  # by sort; never negative
    heats: Indices  # by sort: the most that there may be

    @property
    def is_coarse(self) -> bool:
        """Whether a heat takes few pieces. Many light ones fill heats well, and their mix is slow to find."""
        return bool(FEW_PIECES * (self.weight_kg @ self.quantity) >= self.capacity_kg.max() * self.quantity.sum())


class Load(NamedTuple):
    sort: int
    pieces: tuple[tuple[int, int], ...]  # each piece and its count


class Mix:
    """It may be solved again with fewer pieces or other heats, and then begins with the loads that it knows.

    `slack` is the share of a heat's worth that is too small to search for.
    """

    def __init__(self, melt: Melt, slack: float, seed: int = 0) -> None:
        self.melt, self.slack, self.rng = melt, slack, new_rng(seed)
        self.sack = new_knapsack(melt.weight_kg, melt.quantity)
        limits = len(melt.quantity) + len(melt.cost)
        loads = LOADS_PER_ROW * limits
        longest = np.searchsorted(np.cumsum(np.sort(melt.weight_kg)), melt.capacity_kg.max() * (1 + 1e-9), "right")
        self.program = Program(
            value=np.array(melt.value, dtype=float, order="C"),
            capacity_kg=np.array(melt.capacity_kg, dtype=float),
            cost=np.array(melt.cost, dtype=float),
            room=np.zeros(limits, dtype=np.int64),
            row=np.zeros(limits, dtype=np.int64),
            price=np.zeros(limits),
            best_price=np.zeros(limits),
            loads=np.zeros((loads, 3), dtype=np.int64),
            pieces=np.empty((loads, longest, 2), dtype=np.int64),
            worth=np.zeros(loads),
            basis=np.zeros(limits, dtype=np.int64),
            times=np.zeros(limits),
            inverse=np.empty((limits, limits)),
            direction=np.zeros(limits),
            counters=np.zeros(4, dtype=np.int64),
            totals=np.zeros(2),
        )
        most = float(melt.value.max(initial=0.0))
        self.scale = max(float(melt.cost.max()) or most, 1e-4 * most)

    @property
    def room(self) -> Indices:
        """The count of each piece, and then the heats of each sort."""
        return np.append(self.melt.quantity, self.melt.heats)

    def solve(self, room: Indices, stop: Stop, cutoff: float = -np.inf, batches: int = MOST_BATCHES) -> float:
        """A proved limit on the value of every plan within this room. It ends early once that is at `cutoff`."""
        self.program.room[:] = room
        for batch in range(batches):
            settings = (batch == 0, cutoff, self.slack, self.scale, BATCH_WORK)
            if simplex.improve(self.program, self.sack, self.rng, *settings) or stop():
                break
        return float(self.program.totals[BOUND])

    @property
    def value(self) -> float:
        """Of the mix, which may be below the bound."""
        return float(self.program.totals[VALUE])

    @property
    def prices(self) -> Floats:
        """By piece, those that proved the bound."""
        return self.program.best_price[: len(self.melt.quantity)].copy()

    def loads(self) -> list[tuple[float, Load]]:
        """How many times the mix melts each of its loads."""
        program, rows = self.program, self.program.counters[ROWS]
        used = np.flatnonzero((program.basis[:rows] != NONE) & (program.times[:rows] > 1e-4))
        heads, pieces = program.loads[program.basis[used]].tolist(), program.pieces[program.basis[used]].tolist()
        return [
            (times, Load(head[SORT], tuple(map(tuple, own[: head[LENGTH]]))))
            for times, head, own in zip(program.times[used].tolist(), heads, pieces, strict=True)
        ]


def prepare() -> None:
    one, count = np.ones(1), np.ones(1, dtype=np.int64)
    mix = Mix(Melt(one, count, one[None], one, one, count), 0.1)
    mix.solve(mix.room, Stop(np.inf))
    best_loads(mix.sack, one, one, 0.1)
