"""A process for each case, so that each has its own peak memory and starts with nothing loaded."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

from solvers.benchmark.memory import own_peak_mb

Result = TypeVar("Result")


def in_own_process(work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def peak_mb() -> str:
    return f"{own_peak_mb() or 0:.0f}"
