"""What the threads of one solve share."""

import math
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass

from solvers.core.base import slack
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.layout import Layout, Order, to_plan
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.lot_table import LotTable
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


@dataclass(frozen=True)
class Packed:
    layout: Layout
    slot: Ints
    is_complete: bool  # every required piece has a heat
    value: float

    @property
    def rank(self) -> tuple[bool, float]:
        return self.is_complete, self.value


@dataclass(frozen=True)
class Suggestion:
    """Heats that the relaxation chose, perhaps in a forbidden order, and the pieces that it gave them by item."""

    order: Order
    pieces: dict[int, int]


class SharedState:
    def __init__(
        self, problem: Problem, search: Search[Plan], stop: Stop, lines: Lines, table: LotTable, prices: Floats
    ) -> None:
        self.problem, self.search, self.lines, self.table, self.prices = problem, search, lines, table, prices
        self.stop = stop  # also true once the search is proved, or a thread has failed
        self.best: Packed | None = None
        self.suggestions: deque[Suggestion] = deque(maxlen=1)
        self.settled: set[float] = set()  # the values of packings that a longer run did not improve
        self._lock = threading.Lock()

    def post(self, packed: Packed) -> None:
        with self._lock:
            if not packed.is_complete or (self.best is not None and packed.value <= self.best.value):
                return
            self.best = packed
        table = self.table
        self.search.offer(to_plan(self.problem, self.lines, table.line, table.pieces, packed.layout, packed.slot))

    def outside_plan(self) -> Plan | None:
        """The search's best plan, if it was found elsewhere and it beats all that were posted here."""
        value = -math.inf if self.best is None else self.best.value + self.lines.fixed_value
        objective = self.search.objective
        return self.search.best if objective is not None and objective - slack(objective) > value else None

    def take_suggestion(self) -> Suggestion | None:
        with suppress(IndexError):
            return self.suggestions.pop()
        return None
