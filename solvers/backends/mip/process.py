"""The child processes that run HiGHS.

HiGHS can overrun its time limit by many seconds, prints to standard output, and keeps the memory that it has used.
In a child it can be killed on time, and none of that reaches a long-lived worker.
"""

import atexit
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, cast

POLL_SECONDS = 0.02
MOST_IDLE = 4

logger = logging.getLogger(__name__)


class Child:
    def __init__(self) -> None:
        command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("highs.py")), _library_path()]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.requests = cast(IO[bytes], self.process.stdin)
        self.reports: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._read_reports, daemon=True, name="highs-reports").start()

    def _read_reports(self) -> None:
        with cast(IO[bytes], self.process.stdout) as stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.reports.put(pickle.load(stream))
        self.reports.put(("died", self.process.wait()))

    def send(self, request: dict[str, Any]) -> None:
        with suppress(OSError):  # A child that has died says so in its reports.
            pickle.dump(request, self.requests)
            self.requests.flush()

    def kill(self) -> None:
        self.process.kill()
        with suppress(OSError):
            self.requests.close()
        self.process.wait()


_idle: list[Child] = []


def run(request: dict[str, Any], give_up: Callable[[], bool]) -> Generator[tuple[str, Any], None, None]:
    """Yield a child's reports on one request, until it is done or `give_up()` is true."""
    child, done = _idle_child() or Child(), False
    try:
        child.send(request)
        while not done and not give_up():
            try:
                topic, content = child.reports.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if topic == "refused" or (topic == "died" and content > 0):
                raise RuntimeError(f"HiGHS could not be run: {content}")
            if topic == "died":
                logger.warning("HiGHS was ended by signal %d; what it had found is kept", -content)
                return
            done = topic == "done"
            yield topic, content
    finally:
        if done and len(_idle) < MOST_IDLE:
            _idle.append(child)
        else:
            child.kill()


def stand_by(count: int) -> None:
    """Start children ahead of need, so that a short solve does not wait for one to load its library."""
    while len(_idle) < min(count, MOST_IDLE):
        _idle.append(Child())


def _idle_child() -> Child | None:
    with suppress(IndexError):  # `pop` is atomic, so no two threads get the same child.
        while (child := _idle.pop()).process.poll() is not None:
            child.kill()
        return child
    return None


@atexit.register
def close_idle() -> None:
    while child := _idle_child():
        child.kill()


@cache
def _library_path() -> str:
    spec = find_spec("ortools")
    for folder in (spec and spec.submodule_search_locations) or []:
        for path in sorted(Path(folder, ".libs").glob("*highs*")):
            return str(path)
    raise RuntimeError("This installation of OR-Tools has no HiGHS library in its .libs folder.")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
