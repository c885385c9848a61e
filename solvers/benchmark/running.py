"""Run each solve in a process of its own, so that its memory is its own and a crash costs only its row.

A host process loads one method once, and forks for each solve: that costs milliseconds, where a new interpreter
would cost a second.
"""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from itertools import groupby
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from solvers.benchmark.memory import children_peak_mb, own_peak_mb
from solvers.benchmark.rows import NEAR_PERCENT, Row
from solvers.core.base import Plan
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.registry import METHODS, check, read_problem
from solvers.solving import SEED_RANGE, conclude, prepare, solve, usable_cores

SAMPLE_SECONDS = 0.1
# A solve still running this long after twice its limit has hung.
PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Trial:
    """A row still to be filled in, and what it takes to do so."""

    row: Row
    path: Path
    seed: int = 0
    threads: int | None = None


def baselines(kind: str) -> dict[str, Callable[[Any, Search[Plan]], None]]:
    """A kind's baseline models on general solvers, by name."""
    module = f"solvers.{kind}.methods.baseline"
    return import_module(module).BASELINES if find_spec(module) else {}


def run_trials(trials: list[Trial]) -> Generator[Row, None, None]:
    """Yield each trial's row, in order, as it ends. Trials of one kind and method should be next to each other."""
    context = multiprocessing.get_context("spawn")
    for _, group in groupby(trials, key=lambda trial: (trial.row.kind, trial.row.method)):
        batch = list(group)
        receiver, sender = context.Pipe(duplex=False)
        host = context.Process(target=_host, args=(batch, sender))
        host.start()
        sender.close()
        try:
            yield from (_received(receiver, trial) for trial in batch)
        finally:
            host.kill()
            host.join()
            receiver.close()


def _received(receiver: Connection, trial: Trial) -> Row:
    try:
        return receiver.recv()
    except EOFError:
        return trial.row


def _host(batch: list[Trial], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # Standard output is for the table.
    kind, method = batch[0].row.kind, batch[0].row.method
    if method in METHODS[kind]:
        prepare(kind, method)
    else:
        baselines(kind)
    with suppress(BrokenPipeError):
        for trial in batch:
            sender.send(_watch(trial))


def _watch(trial: Trial) -> Row:
    forks = "fork" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_solve_and_report, args=(trial, sender, own_peak_mb()))
    child.start()
    sender.close()
    deadline, helpers_mb = time.monotonic() + 2 * trial.row.time_limit + PATIENCE_SECONDS, 0.0
    while not (ended := receiver.poll(SAMPLE_SECONDS)) and time.monotonic() < deadline:
        helpers_mb = max(helpers_mb, children_peak_mb(child.pid))
    row = _received(receiver, trial) if ended else trial.row
    child.kill()
    child.join()
    return row if row.peak_mb is None else replace(row, peak_mb=round(row.peak_mb + helpers_mb, 1))


def _solve_and_report(trial: Trial, sender: Connection, host_mb: float | None) -> None:
    """A fork starts without its libraries' pages in memory. They are counted, as a fresh process would hold them."""
    start_mb, host = own_peak_mb(), os.getppid()
    near: list[float] = []

    def note(objective: float | None, seconds: float | None) -> None:
        if not near and (replace(trial.row, objective=objective).percent or 0.0) >= NEAR_PERCENT:
            near.append(seconds or 0.0)

    plan = _solve(trial, lambda: os.getppid() != host, note)
    peak_mb = own_peak_mb()
    if peak_mb is not None and start_mb is not None and host_mb is not None:
        peak_mb += max(0.0, host_mb - start_mb)
    figures = plan.model_dump(include={"status", "objective", "bound", "seconds"})
    with suppress(BrokenPipeError):
        sender.send(replace(trial.row, peak_mb=peak_mb, near_seconds=min(near, default=None), **figures))


def _solve(trial: Trial, cancelled: Callable[[], bool], note: Callable[[float | None, float | None], None]) -> Plan:
    """`note` gets the objective and the seconds of each better plan."""
    from solvers.backends.mip import process  # It loads NumPy, and every command imports this module.

    row, threads = trial.row, trial.threads or usable_cores()
    baseline = None if row.method in METHODS[row.kind] else baselines(row.kind)[row.method]
    if baseline is not None and "highs" in row.method:
        process.stand_by(1)
        process.wait_for_idle()
    stop = Stop(row.time_limit, cancelled=cancelled)
    problem = read_problem(trial.path.read_bytes())
    if baseline is None:
        settings: dict[str, Any] = {"seed": trial.seed, "threads": threads, "cancelled": cancelled}
        settings["progress"] = lambda plan: note(plan.objective, plan.seconds)
        return solve(problem, row.method, time_limit=row.time_limit, spent=stop.elapsed, **settings).plan
    search: Search[Plan] = Search(problem, check, stop, trial.seed % SEED_RANGE, threads)
    search.on_change = lambda changed: note(changed.objective, stop.elapsed)
    baseline(problem, search)
    return conclude(search, row.method).plan
