import argparse
import os
import signal
import socket
import threading
from contextlib import suppress

from dss.cli.project import require_database

HELP = "run one more worker"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--check", action="store_true", help="start none; exit 0 if a worker on this host is alive")
    parser.add_argument("--with-parent", action="store_true", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    require_database()
    from dss.releases.appraisal import appraise_next
    from dss.runs import queue, worker

    if args.check:
        return int(not queue.live_workers().filter(name__startswith=f"{socket.gethostname()}-").exists())
    if args.with_parent:
        # On Windows, loading a library waits for as long as another thread is reading descriptor 0.
        pipe = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=_stop_with_parent, args=(pipe,), daemon=True).start()
    worker.serve(appraise_next, _tell_parent if args.with_parent else lambda: None)
    return 0


def _stop_with_parent(pipe: int) -> None:
    """Stops the worker when the pipe closes, which happens whenever its parent `serve` ends."""
    os.read(pipe, 1)
    signal.raise_signal(signal.SIGTERM)


def _tell_parent() -> None:
    with suppress(OSError):
        os.write(1, b".")
