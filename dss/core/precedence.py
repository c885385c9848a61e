"""Work that a planner waits for, and that other work in the same process lets go first."""

import gc
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Beside a large book, a collection of garbage stops every thread for up to half a second.
OBJECTS_BEFORE_COLLECTING = 1_000_000


class UrgentWork:
    """`count` is the number of threads that are doing it. Garbage is collected afterwards, unless it piles up."""

    def __init__(self) -> None:
        self.count, self._ended_at = 0, -math.inf
        self._changed = threading.Condition()

    @property
    def seconds_since(self) -> float:
        """0 while any is being done."""
        return 0.0 if self.count else time.monotonic() - self._ended_at

    @contextmanager
    def doing(self) -> Iterator[None]:
        with self._changed:
            if not self.count:
                self._usual_threshold = gc.get_threshold()[0]
                gc.set_threshold(OBJECTS_BEFORE_COLLECTING)
            self.count += 1
        try:
            yield
        finally:
            with self._changed:
                self._ended_at = time.monotonic()
                self.count -= 1
                if not self.count:
                    gc.set_threshold(self._usual_threshold)
                    self._changed.notify_all()

    def wait(self, most_seconds: float) -> None:
        """Until there is none, or the time has passed."""
        with self._changed:
            self._changed.wait_for(lambda: not self.count, most_seconds)
