"""The one way to solve a problem, whatever its kind and method."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from solvers.core.base import Plan, Problem
from solvers.core.errors import BadInputError, Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.files.reading import build
from solvers.registry import check, find_method, plan_type

LONGEST_SECONDS = 10**6
LARGEST_SEED = 2**63 - 1
# The solver libraries take 31 bits, and a method may add its thread's number to the seed.
SEED_RANGE = 2**30
MOST_THREADS = 256
NO_PLAN_IN_TIME = Message("No plan was found in the time allowed.")


@dataclass(frozen=True)
class Result:
    """A plan file that has passed its checker, and the sentences behind its `reason`."""

    plan: Plan
    reasons: list[Message]


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    spent: float = 0.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    warm_start: Plan | None = None,
    options: Mapping[str, Any] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    progress: Callable[[Plan], None] | None = None,
) -> Result:
    """Run a method until it ends, the time is up or `cancelled()` is true, and return the best plan so far.

    `progress` gets each better plan or bound as a checked plan file. It and `cancelled` may be called from any
    thread, and must return quickly. `spent` is the part of the limit that reading the problem has already used.
    """
    _require_sane(time_limit, iterations, threads)
    chosen = find_method(problem.kind, method)
    settings = build(chosen.options, dict(options or {}))
    if warm_start is not None and warm_start.kind != problem.kind:
        raise BadInputError(f"warm start: it is a {warm_start.kind} plan, but the problem is a {problem.kind} problem")
    prepare(problem.kind, method)
    search: Search[Plan] = Search(
        problem,
        check,
        Stop(time_limit, iterations, cancelled, time.monotonic() - spent),
        seed=seed % SEED_RANGE,
        threads=threads or usable_cores(),
        warm_start=warm_start if warm_start is not None and warm_start.found else None,
        options=settings,
    )
    if progress is not None:
        search.on_change = lambda changed: progress(_plan_file(changed, method))
    chosen.load().solve(problem, search)
    return conclude(search, method)


def conclude(search: Search[Plan], method: str) -> Result:
    if search.best is None and not search.reasons:
        search.give_up(NO_PLAN_IN_TIME)
    return Result(_plan_file(search, method), [] if search.best else search.reasons)


def plan_file(problem: Problem, plan: Plan, method: str, bound: float | None = None) -> Plan:
    """A plan that no search made, checked and with its header filled in. Raises `InvalidPlanError`."""
    search: Search[Plan] = Search(problem, check, Stop(0.0))
    search.offer(plan)
    if bound is not None:
        search.prove_bound(bound)
    return _plan_file(search, method)


def prepare(kind: str, method: str) -> None:
    """Load a method and its compiled code, compiling it if this is its first use since install. Start HiGHS."""
    from solvers.backends.mip import process  # It loads NumPy, which reading and checking files do without.

    chosen = find_method(kind, method)
    process.stand_by(chosen.highs_children)
    getattr(chosen.load(), "prepare", lambda: None)()
    if chosen.highs_children:
        process.wait_for_idle()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _require_sane(time_limit: float, iterations: int | None, threads: int | None) -> None:
    if not 0 <= time_limit <= LONGEST_SECONDS:
        raise BadInputError(f"time_limit: must be from 0 to {LONGEST_SECONDS:,} seconds, not {time_limit}")
    if iterations is not None and iterations < 0:
        raise BadInputError(f"iterations: must be 0 or more, not {iterations}")
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise BadInputError(f"threads: must be from 1 to {MOST_THREADS}, not {threads}")


def _plan_file(search: Search[Plan], method: str) -> Plan:
    header: dict[str, Any] = {"method": method, "seconds": round(search.stop.elapsed, 3), "bound": search.bound}
    if search.best is None or search.objective is None:
        header["status"] = "infeasible" if search.infeasible else "unknown"
        header["reason"] = " ".join(map(str, search.reasons)) or None
        if search.infeasible:
            header["bound"] = None
        return plan_type(search.problem.kind).model_validate({"kind": search.problem.kind}).model_copy(update=header)
    header |= {"status": "optimal" if search.proved else "feasible", "objective": search.objective, "reason": None}
    if search.bound is not None and search.proved:
        # A solver's tolerance can leave its bound a hair on the wrong side of the plan that meets it.
        header["bound"] = (max if search.problem.sense == "max" else min)(search.bound, search.objective)
    figures = search.verdict.figures if search.verdict else {}
    header |= {name: figure for name, figure in figures.items() if name in type(search.best).model_fields}
    return search.best.model_copy(update=header)
