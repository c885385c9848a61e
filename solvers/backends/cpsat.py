"""Run a CP-SAT model within a stop rule, passing on each solution and bound as it is found."""

import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from solvers.core.base import Status
from solvers.core.stop import NATIVE_THREAD, Stop

Values = NDArray[np.int64]

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.15
# One iteration of the stop rule, in CP-SAT's own repeatable measure of work.
WORK_PER_ITERATION = 0.001
STATUSES: dict[Any, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
}

logger = logging.getLogger(__name__)


def solve(
    model: cp_model.CpModel,
    stop: Stop,
    *,
    seed: int = 0,
    threads: int = 1,
    parameters: Mapping[str, Any] | None = None,
    on_solution: Callable[[Values], object],
    on_bound: Callable[[float], object] = lambda bound: None,
    enough: Callable[[], bool] = lambda: False,
) -> Status:
    """Search until `stop`, or until `enough()`. `on_solution` gets every variable's value, by its index.

    CP-SAT can be deaf for seconds while it loads a large model. It is then left to wind down in its own thread,
    and neither callback is called after this function has returned.
    """
    if stop() or enough():
        return "unknown"
    solver = _solver(stop, seed, threads, parameters or {})
    relay = _Relay(solver, on_solution, on_bound, enough)
    outcome: Future[Status] = Future()
    threading.Thread(target=relay.run, args=(model, outcome), name=NATIVE_THREAD).start()
    try:
        while not (stop() or enough() or wait([outcome], POLL_SECONDS).done):
            pass
    finally:
        threading.Thread(target=_halt, args=(solver, outcome), daemon=True).start()
        wait([outcome], GRACE_SECONDS)
        relay.close()
    return outcome.result() if outcome.done() else "unknown"


def set_hint(model: cp_model.CpModel, values: Values) -> None:
    """Suggest a value for every variable, by its index."""
    model.clear_hints()
    model.proto.solution_hint.vars.extend(range(len(values)))
    model.proto.solution_hint.values.extend(values.tolist())


def _solver(stop: Stop, seed: int, threads: int, parameters: Mapping[str, Any]) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = stop.remaining
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    if stop.iterations is not None:
        solver.parameters.max_deterministic_time = stop.iterations * WORK_PER_ITERATION
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver


def _halt(solver: cp_model.CpSolver, outcome: Future[Status]) -> None:
    """A request to stop is dropped if the search has not yet begun, so it is repeated."""
    while not outcome.done():
        solver.stop_search()
        wait([outcome], POLL_SECONDS)


class _Relay(cp_model.CpSolverSolutionCallback):
    """Carries reports out of CP-SAT's threads, and keeps a caller's exception from being raised inside them."""

    def __init__(
        self,
        solver: cp_model.CpSolver,
        on_solution: Callable[[Values], object],
        on_bound: Callable[[float], object],
        enough: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._solver, self._on_solution, self._on_bound, self._enough = solver, on_solution, on_bound, enough
        self._lock = threading.Lock()
        self._open = True
        self._error: Exception | None = None

    def run(self, model: cp_model.CpModel, outcome: Future[Status]) -> None:
        try:
            self._solver.best_bound_callback = lambda bound: self._report(self._on_bound, bound)
            answer = self._solver.solve(model, self)
            if answer == cp_model.MODEL_INVALID:
                logger.warning("CP-SAT refused a model: %s", self._solver.solution_info()[:200])
            # After any other answer, the bound may be an unset zero.
            if answer in (cp_model.OPTIMAL, cp_model.FEASIBLE) and model.has_objective():
                self._report(self._on_bound, self._solver.best_objective_bound)
            outcome.set_result(STATUSES.get(answer, "unknown"))
        except Exception as error:  # noqa: BLE001 (raised again in the caller's thread)
            outcome.set_exception(error)
        finally:
            self._solver.best_bound_callback = None

    def on_solution_callback(self) -> None:
        self._report(self._on_solution, np.fromiter(self.response_proto.solution, dtype=np.int64))

    def close(self) -> None:
        with self._lock:
            self._open = False
        if self._error is not None:
            raise self._error

    def _report(self, listener: Callable[[Any], object], news: Any) -> None:
        with self._lock:
            try:
                if self._open:
                    listener(news)
                    self._open = not self._enough()
            except Exception as error:  # noqa: BLE001 (raised again by `close`)
                self._open, self._error = False, error
            if not self._open:
                self._solver.stop_search()
