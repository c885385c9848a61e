"""Time and peak memory of a quote and of the outlook, on generated order books.

python -m benchmarks.outlook [--lines 1000 10000]
"""

import argparse
import time
from collections.abc import Callable
from importlib import import_module
from random import Random
from typing import Any

from benchmarks.foundry import start_install, steel_foundry
from benchmarks.processes import in_own_process, peak_mb

HEADER = """\
| Lines | Quote (s) | 20 lines (s) | Accept (s) | MB | Outlook (s) | MB | Planned | Rough | No date | Late |
|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""


def timed(action: Callable[[], Any]) -> tuple[Any, str]:
    started = time.perf_counter()
    return action(), f"{time.perf_counter() - started:.2f}"


def plant_with(lines: int) -> Any:
    start_install()
    from dss.demo.steel_book import fill_book
    from orders.services.writing import changing

    plant = steel_foundry("steel")
    with changing(plant, None) as change:
        fill_book(change, Random(1), lines)
    return plant


def measure_quotes(lines: int) -> list[Any]:
    plant = plant_with(lines)
    import_module("dss.wsgi")  # quotes are worked out by the web server
    from dss.delivery.quotes import accept_quote, give_quote
    from orders.services.writing import changing

    rows = [{"part": f"M-{1001 + number}", "quantity": 5} for number in range(20)]
    one, one_seconds = timed(lambda: give_quote(plant, None, rows[:1]))
    accept_quote(one, None)
    many, many_seconds = timed(lambda: give_quote(plant, None, rows))
    # A change to the plant makes accepting work the dates out again.
    with changing(plant, None):
        pass
    return [one_seconds, many_seconds, timed(lambda: accept_quote(many, None))[1], peak_mb()]


def measure_outlook(lines: int) -> list[Any]:
    plant = plant_with(lines)
    from dss.delivery import outlook as outlooks
    from dss.runs.solving import solve_here
    from solvers.solving import prepare

    prepare("cycle", "auto")
    run, taken = timed(lambda: solve_here(outlooks.request_outlook(plant, None)))
    outlook = outlooks.latest_outlook(plant)
    if outlook is None:
        raise RuntimeError(f"the outlook's run ended as {run.status}")
    counts = [outlook.lines.filter(basis=basis).count() for basis in ("planned", "rough", "")]
    return [taken, peak_mb(), *counts, outlooks.counts(outlook)["late"]]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time quotes and the outlook on generated order books.")
    parser.add_argument("--lines", type=int, nargs="+", default=[1000, 2000, 5000, 10000])
    options = parser.parse_args()
    print(HEADER, flush=True)
    for lines in options.lines:
        cells = in_own_process(measure_quotes, lines) + in_own_process(measure_outlook, lines)
        print(f"| {lines:,} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
