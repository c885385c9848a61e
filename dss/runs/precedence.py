"""Lets a worker's quick runs go first. Its long run would otherwise take half of the cores that a slider waits for."""

import os
import sys
import threading
import time

from dss.core.precedence import UrgentWork

# Of its time limit, a long run waits no more than this in all, so that no number of sliders can starve it.
MOST_WAITING_SHARE = 0.25
WAKE_SECONDS = 0.1
# It goes on waiting while a quick run's plan is being drawn, perhaps on the same machine.
SHOWING_SECONDS = 0.4
NICENESS = 10

_quick_runs = UrgentWork()
quick_run = _quick_runs.doing


def lower_process_priority() -> None:
    """A search takes every core that it can get, so pages go first. On Linux, only the threads that must do this."""
    if sys.platform not in ("linux", "win32"):
        os.nice(NICENESS)


def lower_thread_priority() -> None:
    """For slow work, and the threads and processes that it starts. Only Linux gives each thread a priority."""
    if sys.platform == "linux":
        os.nice(NICENESS)


class Waiting:
    """Says whether a long search is halted, as `halt.is_set` does, but first waits for the quick runs under way."""

    def __init__(self, halt: threading.Event, time_limit: float) -> None:
        self.halt, self.seconds_left = halt, MOST_WAITING_SHARE * time_limit
        self._counted_to, self._counting = 0.0, threading.Lock()

    def __call__(self) -> bool:
        while _quick_runs.seconds_since < SHOWING_SECONDS and self.seconds_left > 0 and not self.halt.is_set():
            began = time.monotonic()
            self.halt.wait(min(WAKE_SECONDS, self.seconds_left))
            with self._counting:
                # A search's threads wait side by side, and that time counts once.
                began, self._counted_to = max(began, self._counted_to), time.monotonic()
                self.seconds_left -= self._counted_to - began
        return self.halt.is_set()
