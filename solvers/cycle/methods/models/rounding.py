"""Weights, minutes and money as the whole numbers that CP-SAT takes, always erring on a known side."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.base import slack
from solvers.cycle.arrays import Floats, Ints

MOST_LIMIT_UNITS = 1e10
MOST_MONEY_UNITS = 1e15
# Closer to a whole number than this, relatively, an amount is that number written in binary.
NOISE = 1e-14
# Added to a limit or taken from it, so that noise cannot carry a sum across it.
MARGIN = 1e-12


@dataclass(frozen=True)
class Grid:
    """Amounts in units of 1 / `scale`.

    A generous grid admits every plan that the checker does, so its bounds and its proofs of infeasibility hold. A
    strict one admits no plan that the checker refuses. They differ only within a hair of a limit.
    """

    scale: float
    ceiling: float
    generous: bool

    @classmethod
    def fitting(cls, amounts: Floats, largest_limit: float, generous: bool) -> "Grid":
        ceiling = 2.0 * math.ceil(largest_limit) + 1
        return cls(coarsest_scale(np.minimum(amounts, ceiling), MOST_LIMIT_UNITS / ceiling), ceiling, generous)

    def amounts(self, amounts: Floats) -> Ints:
        """What is far past every limit is cut down, to a figure still past them all."""
        return whole(np.minimum(amounts, self.ceiling) * self.scale, up=not self.generous)

    def limit(self, limit: float) -> int:
        return math.floor((limit + slack(limit)) * self.scale * (1 + MARGIN if self.generous else 1 - MARGIN))


def coarsest_scale(amounts: Floats, finest: float) -> float:
    """The least power of ten that makes every amount whole, or else the greatest that is not past `finest`."""
    last = math.floor(math.log10(finest))
    exact = (10.0**power for power in range(last) if _is_whole(amounts * 10.0**power).all())
    return next(exact, 10.0**last)


def whole(amounts: Floats, up: bool) -> Ints:
    return np.where(_is_whole(amounts), np.rint(amounts), (np.ceil if up else np.floor)(amounts)).astype(np.int64)


def most_pieces(each: Floats, limit: float, at_most: Ints) -> Ints:
    """How many pieces of each size could fit within the limit; never too few."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(np.floor((limit + slack(limit)) * (1 + MARGIN) / np.abs(each)), at_most).astype(np.int64)


def _is_whole(amounts: Floats) -> np.ndarray:
    return np.abs(amounts - np.rint(amounts)) <= NOISE * np.abs(amounts)
