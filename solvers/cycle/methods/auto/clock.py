"""The time that the search plans its work by."""

from collections.abc import Iterator

from solvers.core.stop import Stop

WORK_PER_SECOND = 2.5e8  # roughly; it sizes batches, and nothing relies on its being right
ITERATION_SECONDS = 0.002
LONGEST_BATCH_SECONDS = 0.01


class Clock:
    """Wall time. Under an iteration limit it counts work instead, so that a run repeats exactly."""

    def __init__(self, stop: Stop) -> None:
        self.stop = stop
        self.worked = 0.0
        self.end = stop.seconds if stop.iterations is None else stop.iterations * ITERATION_SECONDS

    @property
    def now(self) -> float:
        return self.stop.elapsed if self.stop.iterations is None else self.worked

    @property
    def is_over(self) -> bool:
        return self.now >= self.end or self.stop()

    def before(self, moment: float) -> bool:
        return self.now < moment and not self.is_over

    def batches(self, seconds: float) -> Iterator[tuple[float, float, int]]:
        """Cut a span into kernel calls: the shares of it at which each begins and ends, and its work.

        There is always a first batch, so that even a search with no time makes a plan.
        """
        seconds = max(seconds, 1e-4)
        started, done = self.now, 0.0
        while done < 1 and not (done and self.stop()):
            # Short batches at the end keep a slow machine from skipping the coldest part.
            share = min(LONGEST_BATCH_SECONDS / seconds, 1 - done, max(0.001 / seconds, (1 - done) / 3))
            yield done, done + share, int(share * seconds * WORK_PER_SECOND) + 1
            self.worked += share * seconds
            done = (
                1.0 if done + share >= 1 - 1e-9 else min((self.now - started) / seconds, 1 - min(0.05, (1 - done) / 2))
            )


def between(start: float, end: float, share: float) -> float:
    """A point on a geometric schedule."""
    return float(start * (end / start) ** share)
