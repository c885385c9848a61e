"""Compiling the solvers when a worker starts, so that no planner's run waits for it."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solvers.registry import METHODS
from solvers.solving import prepare


def prepare_worker(kinds: list[str], on_ready: Callable[[], None]) -> None:
    """Compile `auto` of the first of `kinds`, call `on_ready`, and then compile the other methods in a child process.
    Compiling holds the interpreter lock, which this process's runs need."""
    kinds = [each for kind in kinds for each in (("lookahead", kind) if kind == "cycle" else (kind,))]
    try:
        prepare(kinds[0], "auto")
    finally:
        on_ready()
    subprocess.run(
        [sys.executable, "-m", __name__, *dict.fromkeys([*kinds, *METHODS])], stdin=subprocess.DEVNULL, check=False
    )
    _prepare_all(kinds)


def _prepare_all(kinds: list[str], parent: int | None = None) -> None:
    for kind, method in sorted(((k, m) for k in kinds for m in METHODS[k]), key=lambda pair: pair[1] != "auto"):
        if parent in (None, os.getppid()):
            prepare(kind, method)


def _compile_in_turn(kinds: list[str]) -> None:
    """Compile at low priority. Workers of one install take turns, so the later ones only load the cached code."""
    parent = os.getppid()
    with Path(__file__).open() as turn:
        if sys.platform != "win32":
            import fcntl

            os.nice(10)
            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(turn, fcntl.LOCK_EX)
        _prepare_all(kinds, parent)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _compile_in_turn(sys.argv[1:] or list(METHODS))
