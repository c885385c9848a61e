"""The child processes that run HiGHS.

HiGHS can overrun its time limit by many seconds, prints to standard output, and keeps the memory that it has used.
In a child it can be killed on time, and none of that reaches a long-lived worker. A child needs a fifth of a second to
import its libraries, so children are started ahead of need and used again.
"""

import atexit
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from solvers.core.stop import Stop

POLL_SECONDS, GRACE_SECONDS, STARTING_SECONDS = 0.02, 0.03, 2.0
MOST_IDLE = 4

logger = logging.getLogger(__name__)


class Child:
    def __init__(self) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("highs.py"))]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.started = threading.Event()  # Set once it is ready for a request, or has died.
        self.requests = cast(IO[bytes], self.process.stdin)
        self.reports: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._read_reports, daemon=True, name="highs-reports").start()

    def _read_reports(self) -> None:
        with cast(IO[bytes], self.process.stdout) as stream, suppress(EOFError, pickle.UnpicklingError):
            pickle.load(stream)  # The first report only says that the child is ready.
            self.started.set()
            while True:
                self.reports.put(pickle.load(stream))
        self.reports.put(("died", self.process.wait()))
        self.started.set()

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


def run(request: dict[str, Any], stop: Stop) -> Generator[tuple[str, Any], None, None]:
    """Yield a child's reports on one request, until it is done. It is killed if it runs past `stop`."""
    child, done = _idle_child() or Child(), False
    while not child.started.wait(POLL_SECONDS):
        if stop():
            _idle.insert(0, child)
            return
    try:
        request["options"].setdefault("time_limit", stop.remaining)
        child.send(request)
        while not (done or stop.elapsed > stop.seconds + GRACE_SECONDS or stop.cancelled()):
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
            stand_by(1)


def stand_by(count: int) -> None:
    """Start children until this many are idle. Those that have already started are used first."""
    while len(_idle) < min(count, MOST_IDLE):
        _idle.insert(0, Child())


def wait_for_idle() -> None:
    """Wait until the idle children have started, so that a short solve does not spend its time on that."""
    for child in list(_idle):
        child.started.wait(STARTING_SECONDS)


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


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
