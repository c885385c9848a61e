"""Plans from the best mix: melt one of its loads, solve again for the rest, and go back when the bound falls."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.backends.mip.model import Floats
from solvers.core.stop import Stop
from solvers.heats.mix import MOST_LIMITS, Load, Melt, Mix

PLACES = 10**4
SLACK = 1e-5
TRIES, MOST_FAILURES = 3, 12  # loads tried at each step, and dead ends in a dive
NOISE, PIECE_PENALTIES = 0.3, (0.3, 1.0)  # in a load's rank, against the share of a heat that the mix gives it
GIVEN_UP = (8, 24)  # how many of the last dive's loads, when a dive goes on from the others


class Diver:
    """The best plan so far is worth `value`, which a caller that knows a better one may raise. None beats `bound`.

    Pieces that are alike in weight and value are searched as one.
    """

    def __init__(self, melt: Melt, seed: int = 0) -> None:
        alike, group = np.unique(np.vstack([melt.weight_kg, np.maximum(melt.value, 0.0)]), axis=1, return_inverse=True)
        self.count, self.group = melt.quantity, group.ravel()
        count = np.bincount(self.group, melt.quantity).astype(np.int64)
        self.melt = melt._replace(weight_kg=alike[0], quantity=count, value=alike[1:])
        self.is_too_large = len(count) + len(melt.cost) > MOST_LIMITS
        self.seed, self.random = seed, np.random.default_rng(seed)
        self.value, self.bound, self.unit = 0.0, math.inf, _common_unit(self.melt)
        self._best: list[Load] = []
        self._deepest: list[Load] = []

    @cached_property
    def mix(self) -> Mix:
        return Mix(self.melt, SLACK, self.seed)

    @property
    def is_done(self) -> bool:
        return self.is_too_large or self.bound <= self._cutoff

    @property
    def _cutoff(self) -> float:
        """A bound at or below this leaves no room for a better plan."""
        return self.value + max(self.unit * (1 - 1e-6), 10 * SLACK * self.mix.scale)

    def prove(self, stop: Stop) -> Floats:
        """Lower `bound`. Returns the price of each piece that proved it."""
        if self.is_too_large:
            return np.zeros(len(self.count))
        bound = self.mix.solve(self.mix.room, stop, self._cutoff)
        if self.unit and bound < math.inf:
            bound = math.floor(bound / self.unit + 1e-6) * self.unit
        self.bound = min(self.bound, bound)
        return self.mix.prices[self.group]

    def dive(self, stop: Stop) -> bool:
        """Search until a few dead ends have been met. Returns whether it found a better plan."""
        random, before, failures = self.random, self.value, 0
        order = random.permutation(len(self._deepest))[random.integers(*GIVEN_UP) :]
        self._deepest = kept = [self._deepest[place] for place in order] if random.integers(3) else []
        if kept:
            self._is_hopeful(kept, stop)
        else:
            self.prove(stop)
        penalty = float(random.choice(PIECE_PENALTIES))
        path = [] if self.is_done else [(kept, self._choices(penalty))]
        while path and failures < MOST_FAILURES and not (self.is_done or stop()):
            chosen, choices = path[-1]
            if (more := next(choices, None)) is None:
                path.pop()
            elif self._is_hopeful(chosen := chosen + more, stop):
                path.append((chosen, self._choices(penalty)))
                self._deepest = max(self._deepest, chosen, key=len)
            else:
                failures += 1
        return self.value > before

    def charges(self) -> list[tuple[int, dict[int, int]]]:
        """The heats of the best plan that a dive found: each one's sort, and its counts by piece."""
        left, waiting = self.count.tolist(), [list[int]() for _ in self.melt.quantity]
        for piece in np.flatnonzero(self.count)[::-1].tolist():
            waiting[self.group[piece]].append(piece)
        charges = [(load.sort, dict[int, int]()) for load in self._best]
        for (_, charge), load in zip(charges, self._best, strict=True):
            for group, count in load.pieces:
                while count:
                    piece = waiting[group][-1]
                    charge[piece] = min(count, left[piece])
                    left[piece], count = left[piece] - charge[piece], count - charge[piece]
                    if not left[piece]:
                        waiting[group].pop()
        return charges

    def _is_hopeful(self, loads: list[Load], stop: Stop) -> bool:
        """Keep these loads if they are the best plan yet, and solve for what they leave."""
        melt, room = self.melt, self.mix.room
        sorts = np.array([load.sort for load in loads])
        sort, piece, count = np.array([(load.sort, *each) for load in loads for each in load.pieces]).T
        np.subtract.at(room, np.append(piece, len(melt.quantity) + sorts), np.append(count, np.ones_like(sorts)))
        if room.min() < 0:
            return False
        value = float((melt.value[sort, piece] * count).sum() - melt.cost[sorts].sum())
        if value > self.value + 1e-9 * self.mix.scale:
            self._best, self.value = loads, value
        return value + self.mix.solve(room, stop, self._cutoff - value) > self._cutoff

    def _choices(self, penalty: float) -> Iterator[list[Load]]:
        """Loads of few pieces go first, since small pieces are what makes the last heats fit."""
        loads = self.mix.loads()
        pieces = np.array([sum(count for _, count in load.pieces) for _, load in loads])
        share = np.array([min(times, 1.0) for times, _ in loads])
        ranked = np.argsort(penalty * pieces - share - NOISE * self.random.random(len(loads))).tolist()
        few = [loads[place] for place in ranked if pieces[place] <= pieces[ranked[0]]]
        whole = [load for times, load in few for _ in range(int(times + 1e-4))]
        return iter([whole] * (len(whole) > 1) + [[loads[place][1]] for place in ranked[:TRIES]])


def _common_unit(melt: Melt) -> float:
    """The value of every plan is a multiple of this, unless it is 0."""
    amounts = np.append(melt.value, melt.cost) * PLACES
    if amounts.max() > 2**50 or np.abs(amounts - np.rint(amounts)).max() > 1e-9:
        return 0.0
    return float(np.gcd.reduce(np.rint(amounts).astype(np.int64)) / PLACES)
