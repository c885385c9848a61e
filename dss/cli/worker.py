import argparse
import os
import signal
import socket
import sys
import threading

from dss.cli.project import require_database

HELP = "run one more worker"
# A search takes every core that it can get, so pages on the same machine go first.
NICENESS = 10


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
        threading.Thread(target=_stop_with_parent, daemon=True).start()
    if sys.platform != "win32":
        os.nice(NICENESS)
    worker.serve(appraise_next)
    return 0


def _stop_with_parent() -> None:
    """Stops the worker when standard input closes, which happens whenever its parent `serve` ends."""
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)
