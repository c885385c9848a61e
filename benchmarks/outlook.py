"""Time and peak memory of the outlook, and the time of a quote, on generated order books.

python -m benchmarks.outlook [--lines 1000 2000 10000]
"""

import argparse
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from random import Random
from typing import Any

from benchmarks.foundry import start_install, steel_foundry

HEADER = """\
| Lines | First quote (s) | 20-line quote (s) | Accept (s) | Outlook (s) | Peak (MB) | Planned | Rough | No date |
|---|---|---|---|---|---|---|---|---|"""


def timed(action: Callable[[], Any]) -> tuple[Any, str]:
    started = time.perf_counter()
    return action(), f"{time.perf_counter() - started:.2f}"


def measure(lines: int) -> str:
    """The quotes come first, while no solver is loaded, as in the web process."""
    start_install()
    from dss.delivery.outlook import latest_outlook, request_outlook
    from dss.delivery.quotes import accept_quote, give_quote
    from dss.demo.steel_book import fill_book
    from dss.runs.solving import solve_here
    from orders.writing import changing
    from solvers.solving import prepare

    plant = steel_foundry("steel")
    with changing(plant, None) as change:
        fill_book(change, Random(1), lines)
    rows = [{"part": f"M-{1001 + number}", "quantity": 5} for number in range(20)]
    one, first_seconds = timed(lambda: give_quote(plant, None, rows[:1]))
    accept_quote(one, None)
    many, many_seconds = timed(lambda: give_quote(plant, None, rows))
    # A change to the plant makes accepting work the dates out again.
    with changing(plant, None):
        pass
    accept_seconds = timed(lambda: accept_quote(many, None))[1]
    prepare("cycle", "auto")
    run, outlook_seconds = timed(lambda: solve_here(request_outlook(plant, None)))
    outlook = latest_outlook(plant)
    if outlook is None:
        raise SystemExit(f"the outlook's run ended as {run.status}")
    counts = [outlook.lines.filter(basis=basis).count() for basis in ("planned", "rough", "")]
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (1024**2 if sys.platform == "darwin" else 1024)
    cells = [lines, first_seconds, many_seconds, accept_seconds, outlook_seconds, peak_mb, *counts]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time quotes and the outlook on generated order books.")
    parser.add_argument("--lines", type=int, nargs="+", default=[1000, 2000, 10000])
    parser.add_argument("--row", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.row:
        print(measure(options.row))
        return
    print(HEADER, flush=True)
    # A process for each book, so that each has its own peak.
    for lines in options.lines:
        subprocess.run([sys.executable, "-m", "benchmarks.outlook", "--row", str(lines)], check=True)


if __name__ == "__main__":
    main()
