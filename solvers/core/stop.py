"""When a search ends: at its deadline, after its iterations, or on request."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

# The name of a thread in which a native solver may still be winding down after its search has ended.
NATIVE_THREAD = "native-solver"


@dataclass(frozen=True)
class Stop:
    """Call it between batches of work. The clock runs from `started`, so reading and model building count."""

    seconds: float
    iterations: int | None = None
    cancelled: Callable[[], bool] = lambda: False
    started: float = field(default_factory=time.monotonic)

    def __call__(self, iterations_done: int = 0) -> bool:
        out_of_iterations = self.iterations is not None and iterations_done >= self.iterations
        return out_of_iterations or self.remaining <= 0 or self.cancelled()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    def share(self, fraction: float) -> "Stop":
        """A rule for one phase, which ends after this fraction of the time that is left."""
        return replace(self, seconds=self.remaining * fraction, started=time.monotonic())

    def without_iterations(self) -> "Stop":
        """A rule for work that must be done before there is anything to iterate on."""
        return replace(self, iterations=None)

    def within(self, seconds: float) -> "Stop":
        """A rule for one phase, which ends after these seconds at the latest."""
        return replace(self, seconds=min(seconds, self.remaining), started=time.monotonic())
