"""Solving a run with hard demand. If that cannot be met, the run stores the eased problem and its closest plan."""

import threading
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import timezone

import solvers
from dss.models import Run
from dss.runs.solving import Attempt
from solvers.core.base import Problem


class ClosestAttempt(Attempt):
    """The problem as it was built stays in the facts, as `as_ordered`, to tell later whether the plant has changed."""

    def __init__(self, run: Run, shutdown: threading.Event | None = None) -> None:
        super().__init__(run, shutdown)
        self.unsaved = False
        # No plan for the eased problem may be saved before that problem is.
        self.saving = threading.Lock()

    def work(self) -> Callable[[], None]:
        return self._search_closest

    def _search_closest(self) -> None:
        from solvers.closest.solving import solve_closest

        given = self.run.input
        problem, warm_start = solvers.read_problem(given.problem), self.run.plan or given.warm_start
        self.sign = 1 if problem.sense == "max" else -1
        result = solve_closest(
            problem,
            given.facts["urgency"],
            self.run.method,
            time_limit=self.run.time_limit,
            seed=self.run.seed,
            options=self.run.options,
            warm_start=solvers.read_plan(warm_start) if warm_start else None,
            cancelled=self.halt.is_set,
            progress=self.note,
            on_eased=self._ease,
        )
        self.latest, self.reasons = result.plan, result.reasons

    def _ease(self, eased: Problem) -> None:
        given = self.run.input
        with self.saving:
            given.facts = {"as_ordered": given.problem} | given.facts
            given.problem, self.unsaved = eased.model_dump(), True

    def _save(self, **columns: Any) -> None:
        with self.saving:
            with transaction.atomic():
                if self.unsaved and self.row.update(heartbeat_at=timezone.now()):
                    self.run.input.save(update_fields=["problem", "facts"])
                super()._save(**columns)
            transaction.on_commit(lambda: setattr(self, "unsaved", False))
