"""`python -m tests.support.precompile` fills the kernels' cache on every core, for the tests and servers to load."""

from concurrent.futures import ProcessPoolExecutor

from solvers.registry import METHODS
from solvers.solving import prepare, usable_cores


def compile_kind(kind):
    """A kind's methods share kernels, so one process takes them all."""
    for method in METHODS[kind]:
        prepare(kind, method)


if __name__ == "__main__":
    with ProcessPoolExecutor(min(usable_cores(), len(METHODS))) as pool:
        list(pool.map(compile_kind, METHODS))
