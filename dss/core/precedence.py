"""Work that a planner waits for, and that other work in the same process lets go first."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class UrgentWork:
    """`count` is the number of threads that are doing it."""

    def __init__(self) -> None:
        self.count = 0
        self._changed = threading.Condition()

    @contextmanager
    def doing(self) -> Iterator[None]:
        with self._changed:
            self.count += 1
        try:
            yield
        finally:
            with self._changed:
                self.count -= 1
                self._changed.notify_all()

    def wait(self, most_seconds: float) -> None:
        """Until there is none, or the time has passed."""
        with self._changed:
            self._changed.wait_for(lambda: not self.count, most_seconds)
