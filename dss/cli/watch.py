"""A solve watched from the terminal: progress, Ctrl-C, and a deadline that holds whatever a native solver does."""

import gc
import signal
import sys
import threading
import time
from concurrent.futures import Future, wait
from typing import Any

from solvers import solve
from solvers.core.base import Plan, Problem, gap
from solvers.core.stop import NATIVE_THREAD
from solvers.registry import plan_type
from solvers.solving import NO_PLAN_IN_TIME, prepare

POLL_SECONDS = 0.02
REPORT_SECONDS = 0.5
GRACE_SECONDS = 0.3
GRACE_SHARE = 0.05
OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


class WatchedSolve:
    """The method runs in a thread, because Python handles no signal while the main thread is in native code."""

    def __init__(self, problem: Problem, method: str, time_limit: float, spent: float) -> None:
        self.problem, self.method, self.time_limit, self.spent = problem, method, time_limit, spent
        self.abandoned = False
        self._interrupted = False
        self._latest = plan_type(problem.kind)(
            kind=problem.kind, method=method, status="unknown", reason=str(NO_PLAN_IN_TIME)
        )

    def run(self, **settings: Any) -> Plan:
        """The final plan; or, if the method does not come back when told to, the last one that it reported."""
        self._load_method()
        outcome: Future[Plan] = Future()
        started = time.monotonic() - self.spent
        previous = {number: signal.signal(number, self._interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            threading.Thread(target=self._solve, args=(outcome,), kwargs=settings, daemon=True).start()
            self._wait(outcome, deadline=started + self.time_limit * (1 + GRACE_SHARE) + GRACE_SECONDS)
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
        if outcome.done():
            self.abandoned = any(thread.name == NATIVE_THREAD for thread in threading.enumerate())
            return outcome.result()
        self.abandoned = True
        return self._latest.model_copy(update={"seconds": round(time.monotonic() - started, 3)})

    def _load_method(self) -> None:
        """Loads the method with garbage collection held off: scanning its many lasting objects would slow the run."""
        thresholds = gc.get_threshold()
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        try:
            prepare(self.problem.kind, self.method)
            gc.freeze()
        finally:
            gc.set_threshold(*thresholds)

    def _solve(self, outcome: Future[Plan], **settings: Any) -> None:
        try:
            result = solve(
                self.problem,
                self.method,
                time_limit=self.time_limit,
                spent=self.spent,
                cancelled=lambda: self._interrupted,
                progress=self._keep,
                **settings,
            )
            outcome.set_result(result.plan)
        except Exception as error:  # noqa: BLE001 (raised again in the main thread)
            outcome.set_exception(error)

    def _wait(self, outcome: Future[Plan], deadline: float) -> None:
        reported, next_report = self._latest, 0.0
        while not wait([outcome], POLL_SECONDS).done and (now := time.monotonic()) < deadline:
            if self._interrupted:
                deadline = min(deadline, now + 3 * GRACE_SECONDS)
            if self._latest is not reported and now >= next_report:
                reported, next_report = self._latest, now + REPORT_SECONDS
                print(describe(reported), file=sys.stderr)

    def _keep(self, plan: Plan) -> None:
        self._latest = plan if plan.found or plan.reason else plan.model_copy(update={"reason": str(NO_PLAN_IN_TIME)})

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True


def describe(plan: Plan) -> str:
    parts = ["no plan yet" if plan.objective is None else f"objective {plan.objective:,.2f}"]
    if plan.bound is not None:
        parts.append(f"bound {plan.bound:,.2f}")
        if plan.objective is not None:
            parts.append(f"gap {gap(plan.objective, plan.bound):.2%}")
    return f"{', '.join(parts)} after {plan.seconds:.1f} s"
