"""Compiling the solvers when a worker starts, so that no planner's run waits for it."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from django.conf import settings

from dss.ops.home import in_turn
from solvers.registry import METHODS
from solvers.solving import prepare

_loading: dict[tuple[str, str], Future[None]] = {}


def loading(kind: str, method: str) -> Future[None]:
    """Start to load or compile a method in this process, unless that has been started before."""
    mine: Future[None] = Future()

    def load() -> None:
        try:
            prepare(kind, method)
            mine.set_result(None)
        except Exception as error:  # noqa: BLE001 (raised again by whoever waits for it)
            del _loading[kind, method]
            mine.set_exception(error)

    if (known := _loading.setdefault((kind, method), mine)) is mine:
        threading.Thread(target=load, daemon=True).start()
    return known


def prepare_worker(kinds: list[str], on_ready: Callable[[], None]) -> None:
    """Compile `auto` of the first of `kinds`, call `on_ready`, and then compile the other methods in a child process.
    Compiling holds the interpreter lock, which this process's runs need."""
    kinds = [each for kind in kinds for each in (("lookahead", kind) if kind == "cycle" else (kind,))]
    try:
        loading(kinds[0], "auto").result()
    finally:
        on_ready()
    command = [sys.executable, "-m", __name__, str(settings.FORNADA_HOME / "compiling.lock")]
    subprocess.run([*command, *dict.fromkeys([*kinds, *METHODS])], stdin=subprocess.DEVNULL, check=False)
    for kind, method in _methods(kinds):
        loading(kind, method).result()


def _methods(kinds: list[str]) -> list[tuple[str, str]]:
    return sorted(((kind, method) for kind in kinds for method in METHODS[kind]), key=lambda pair: pair[1] != "auto")


def _compile_in_turn(lock_file: str, kinds: list[str]) -> None:
    """Compile at low priority. Workers of one install take turns, so the later ones only load the cached code."""
    parent = os.getppid()
    if sys.platform != "win32":
        os.nice(10)
    with in_turn(Path(lock_file)):
        for kind, method in _methods(kinds):
            if parent == os.getppid():
                prepare(kind, method)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _compile_in_turn(sys.argv[1], sys.argv[2:])
