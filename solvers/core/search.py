"""What every method is handed, and where it leaves its plans and bounds."""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from solvers.core.base import OPTIMAL_GAP, TOLERANCE, Plan, Problem, Verdict, gap
from solvers.core.errors import InvalidPlanError, Message
from solvers.core.stop import Stop

PlanT = TypeVar("PlanT", bound=Plan)

# A plan may pass each limit by a hair, and so a true bound too, by this share of it.
BOUND_TOLERANCE = 1e-5

logger = logging.getLogger(__name__)


@dataclass
class Search(Generic[PlanT]):
    """One solve in progress. A method is `solve(problem, search) -> None`, and may call these from any thread.

    Only a plan that passes the checker is kept, so nothing unchecked can reach a caller.
    """

    problem: Problem
    checker: Callable[[Any, PlanT], Verdict]
    stop: Stop
    seed: int = 0
    threads: int = 1
    warm_start: PlanT | None = None
    options: Any = None
    on_change: Callable[["Search[PlanT]"], None] = lambda search: None

    def __post_init__(self) -> None:
        self.best: PlanT | None = None
        self.verdict: Verdict | None = None
        self.bound: float | None = None
        self._bounds: list[float] = []  # each tighter than the one before
        self.infeasible = False
        self.reasons: list[Message] = []
        self._sign = 1.0 if self.problem.sense == "max" else -1.0
        self._lock = threading.RLock()

    @property
    def objective(self) -> float | None:
        return None if self.verdict is None else self.verdict.objective

    @property
    def proved(self) -> bool:
        """Whether searching on is pointless: no plan exists, or the best one meets the bound."""
        if self.objective is None or self.bound is None:
            return self.infeasible
        return abs(self.bound - self.objective) <= TOLERANCE or gap(self.objective, self.bound) <= OPTIMAL_GAP

    def offer(self, plan: PlanT) -> bool:
        """Keep the plan unless a better one is known; of two equal plans, the later stays."""
        verdict = self.checker(self.problem, plan)
        if not verdict.valid:
            raise InvalidPlanError("; ".join(map(str, verdict.broken[:5])))
        with self._lock:
            if self.objective is not None:
                loss = self._sign * (self.objective - verdict.objective)
                if loss > 1e-9 * max(1.0, abs(self.objective)):
                    return False
            self.best, self.verdict = plan, verdict
            while self._bounds and self._is_beaten(self._bounds[-1]):
                self._bounds.pop()
                self.bound = self._bounds[-1] if self._bounds else None
            self.on_change(self)
        return True

    def prove_bound(self, bound: float) -> None:
        """Record a limit on the objective of every plan of the whole problem.

        A bound that a checked plan beats, now or later, is dropped and logged, and the one before it stands.
        """
        with self._lock:
            is_tighter = self.bound is None or self._sign * bound < self._sign * self.bound
            if math.isfinite(bound) and is_tighter and not self._is_beaten(bound):
                self.bound = float(bound)
                self._bounds.append(self.bound)
                self.on_change(self)

    def _is_beaten(self, bound: float) -> bool:
        if self.objective is None or self._sign * (self.objective - bound) <= BOUND_TOLERANCE * max(0.1, abs(bound)):
            return False
        logger.warning("The bound %s is dropped, since a checked plan reaches %s", bound, self.objective)
        return True

    def prove_infeasible(self, *reasons: Message) -> None:
        """Record that no plan exists, and what conflicts or falls short."""
        with self._lock:
            self.infeasible = True
            self.reasons = list(reasons)

    def give_up(self, *reasons: Message) -> None:
        """Say why this method found no plan, with no claim that none exists."""
        with self._lock:
            if not self.infeasible:
                self.reasons = list(reasons)
