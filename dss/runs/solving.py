"""Carries out a run: claims its row, solves, and saves progress and a heartbeat to the row."""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

import solvers
from dss.core.kind import RunAttempt, kind_of
from dss.core.snapshot import PlanFile, ProblemFile
from dss.models import Run
from dss.runs import findings
from dss.runs.fallback import solve_or_fall_back
from dss.runs.first_plan import uncompiled_plan
from dss.runs.precedence import Waiting, lower_thread_priority
from dss.runs.precompile import loading
from orders.errors import ConflictError
from solvers.core.base import Plan
from solvers.core.errors import Message
from solvers.solving import plan_file

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1
SAVE_SECONDS = 0.5
HEARTBEAT_SECONDS = 2.0
LONGEST_TRACE = 400
# Loading compiled code takes less than this. A method that takes longer is being compiled.
LOAD_SECONDS = 1.0
# A search that is this far past its time limit will never end. It allows for a method that is compiled on the way.
HANG_SECONDS = 600.0


class SearchHangsError(Exception):
    """The run has been ended, but its search's thread lives on until the process stops."""


def claim(runs: QuerySet[Run], worker: str) -> Run | None:
    """Take the oldest of these runs that is queued. The update is conditional, so only one worker gets it."""
    for pk in runs.filter(status=Run.Status.QUEUED).order_by("pk").values_list("pk", flat=True)[:20]:
        now = timezone.now()
        if Run.objects.filter(pk=pk, status=Run.Status.QUEUED).update(
            status=Run.Status.RUNNING, worker=worker, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now
        ):
            return Run.objects.select_related("input", "plant").defer("input__lines").get(pk=pk)
    return None


def solve_here(run: Run) -> Run:
    """Solve a queued run in this process, as the demo and the benchmarks do."""
    if claimed := claim(Run.objects.filter(pk=run.pk), "local"):
        attempt_at(claimed).carry_out()
    run.refresh_from_db()
    return run


def attempt_at(run: Run, shutdown: threading.Event | None = None) -> RunAttempt:
    return kind_of(run.plant).solving.attempt(run, shutdown)


class Attempt:
    """One worker's attempt at a run. The search has a thread of its own, and this one does all the database work."""

    def __init__(self, run: Run, shutdown: threading.Event | None = None) -> None:
        self.run = run
        self.in_worker = shutdown is not None
        self.shutdown = shutdown or threading.Event()
        # Once the run is given to another worker, this matches nothing, and this attempt can no longer write.
        self.row = Run.objects.filter(pk=run.pk, status=Run.Status.RUNNING, worker=run.worker, attempts=run.attempts)
        self.halt = threading.Event()
        self.is_halted = Waiting(self.halt, run.time_limit) if run.lane == Run.Lane.LONG else self.halt.is_set
        self.over = threading.Event()
        self.latest: Plan | None = None
        self.saved: Plan | None = None
        self.saved_at = timezone.now()
        self.reasons: list[Message] = []
        self.findings: dict[str, Any] = {}
        self.failed = False
        self.sign = 1
        self.is_compiling = False
        self.hangs_at = math.inf

    def carry_out(self) -> None:
        logger.info(
            "Run %d: %s for %g s, attempt %d", self.run.pk, self.run.method, self.run.time_limit, self.run.attempts
        )
        self._start()
        while True:
            try:
                if not self.over.wait(POLL_SECONDS):
                    self._poll_and_save()
                    self._end_if_hanging()
                    continue
                with transaction.atomic():
                    return self._finish()
            except (OperationalError, InterfaceError) as error:
                logger.warning("Run %d cannot reach the database, and will try again: %s", self.run.pk, error)
                connection.close()
                self.saved = None
                if self.shutdown.wait(HEARTBEAT_SECONDS):
                    return self.halt.set()

    def work(self) -> Callable[[], None]:
        """Read the database, and return what the search's thread is to do. It ends soon after `halt` is set."""
        given = self.run.input
        return partial(self._search, given.problem, self.run.plan or given.warm_start, given.facts.get("fallback"))

    def methods(self) -> list[tuple[str, str]]:
        """The kinds and methods that a plan's search uses."""
        return [(self.run.plant.kind, self.run.method)]

    def note_first_plan(self) -> None:
        """Make a plan without compiled code, to show until the search can start."""
        problem = solvers.read_problem(self.run.input.problem)
        self.sign = 1 if problem.sense == "max" else -1
        if plan := uncompiled_plan(self.run.input.problem):
            self.note(plan_file(problem, plan, plan.method or self.run.method))

    def store(self) -> None:
        """Save whatever the work yields besides a plan, in the transaction that marks the run as done."""

    def plan_columns(self, plan: Plan) -> dict[str, Any]:
        """What else to save in the run's row whenever this plan is saved."""
        return {}

    def traced(self, plan: Plan) -> Plan:
        """The plan file whose objective and bound the search works on, and so go into the run's trace."""
        return plan

    def _search(self, problem_file: ProblemFile, warm_start: PlanFile | None, fallback: PlanFile | None) -> None:
        problem = solvers.read_problem(problem_file)
        self.sign = 1 if problem.sense == "max" else -1
        if self.run.purpose == findings.WORTH:
            self.findings = findings.worth(problem, solvers.read_plan(warm_start or {}))
            return
        result = solve_or_fall_back(
            problem,
            fallback,
            method=self.run.method,
            time_limit=self.run.time_limit,
            seed=self.run.seed,
            options=self.run.options,
            warm_start=solvers.read_plan(warm_start) if warm_start else None,
            cancelled=self.is_halted,
            progress=self.note,
        )
        self.latest, self.reasons = result.plan, result.reasons
        self.findings = findings.conflicts(problem, result.plan)

    def _start(self) -> None:
        """Read the database, and start the search's thread. If the reading fails, so does the run, at once."""
        try:
            work = self.work()
        except (OperationalError, InterfaceError):
            raise  # The run goes back to the queue.
        except Exception as error:  # noqa: BLE001 - it is logged, or shown as the reason
            self._fail(error)
            self.over.set()
        else:
            threading.Thread(target=self._guarded, args=(work,), daemon=True).start()

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            if self.in_worker and self.run.lane == Run.Lane.LONG:
                lower_thread_priority()
            if self._wait_for_methods():
                self.hangs_at = time.monotonic() + self.run.time_limit + HANG_SECONDS
                work()
        except Exception as error:  # noqa: BLE001 - as above
            self._fail(error)
        finally:
            self.over.set()

    def _fail(self, error: Exception) -> None:
        self.failed = True
        if isinstance(error, solvers.BadInputError):
            self.reasons = [Message("The plant's data cannot be planned: {fault}", fault=error.faults[0])]
        elif isinstance(error, ConflictError):
            # As a template, a sentence that names no figure is translated for each reader.
            self.reasons = [Message(str(error).replace("{", "{{").replace("}", "}}"))]
        else:
            logger.error("Run %d crashed", self.run.pk, exc_info=error)
            self.reasons = [Message("The method failed, and the server's log has the cause. Try another method.")]

    def _wait_for_methods(self) -> bool:
        """False if the run is stopped while its methods are being compiled."""
        if not self.in_worker or self.run.purpose != "plan":
            return True
        loads = [loading(kind, method) for kind, method in self.methods()]
        if wait(loads, LOAD_SECONDS).not_done:
            self.is_compiling = True
            if self.run.plan is None:
                self.note_first_plan()
            while wait(loads, POLL_SECONDS).not_done:
                if self.halt.is_set():
                    return False
            self.is_compiling = False
        return True

    def _end_if_hanging(self) -> None:
        if time.monotonic() > self.hangs_at:
            self.halt.set()
            self.failed = True
            self.reasons = [Message("The method did not stop at its time limit. Try another method.")]
            with transaction.atomic():
                self._finish()
            raise SearchHangsError(f"the search of run {self.run.pk} does not end")

    def note(self, plan: Plan) -> None:
        if plan.found:
            self.latest = plan

    def _poll_and_save(self) -> None:
        if self.shutdown.is_set() or not self.row.filter(cancel_requested=False).exists():
            self.halt.set()
        silence = (timezone.now() - self.saved_at).total_seconds()
        if silence >= (HEARTBEAT_SECONDS if self.latest is self.saved else SAVE_SECONDS):
            self._save(findings={findings.COMPILING: True} if self.is_compiling else {})

    def _finish(self) -> None:
        cancelled = self.row.filter(cancel_requested=True).exists()
        if self.shutdown.is_set() and not (cancelled or self.failed):
            self._save(status=Run.Status.QUEUED, worker="", attempts=F("attempts") - 1)
            return
        status = Run.Status.FAILED if self.failed else Run.Status.CANCELLED if cancelled else Run.Status.DONE
        if status == Run.Status.DONE and self.row.update(heartbeat_at=timezone.now()):
            self.store()
        reasons = [reason.as_json() for reason in self.reasons]
        self._save(status=status, finished_at=timezone.now(), reasons=reasons, findings=self.findings)
        logger.info("Run %d: %s, objective %s, bound %s", self.run.pk, status, self.run.objective, self.run.bound)

    def _save(self, **columns: Any) -> None:
        plan = self.latest
        if plan is not None and plan is not self.saved and self.is_no_worse(plan):
            trace = self.run.trace if len(self.run.trace) < LONGEST_TRACE else self.run.trace[::2]
            traced = self.traced(plan)
            self.run.trace = [*trace, [plan.seconds, traced.objective, traced.bound]] if plan.found else trace
            self.run.objective, self.run.bound = plan.objective, plan.bound
            columns |= {
                "plan": plan.model_dump(),
                "objective": plan.objective,
                "bound": plan.bound,
                "trace": self.run.trace,
                **self.plan_columns(plan),
            }
        self.row.update(heartbeat_at=timezone.now(), **columns)
        self.saved, self.saved_at = plan, timezone.now()

    def is_no_worse(self, plan: Plan) -> bool:
        """Whether the plan may replace the saved one. A second attempt can start below the first one's best."""
        if self.run.objective is None or plan.objective is None:
            return self.run.objective is None
        return self.sign * (plan.objective - self.run.objective) >= -1e-6 * max(1.0, abs(self.run.objective))
