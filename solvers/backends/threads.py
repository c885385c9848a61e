"""Several subsearches on one problem: in parallel if there are cores for them, and otherwise in turns."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from typing import Any

from solvers.core.search import Search
from solvers.core.stop import Stop

# A subsearch works until its stop rule holds, and yields after each short round.
Subsearch = Callable[[Stop], Iterator[None]]


def run_subsearches(search: Search[Any], stop: Stop, subsearches: Sequence[Subsearch]) -> None:
    """Run the subsearches until they have all ended, the time is up or the plan is proved.

    With a limit on iterations, each runs that many rounds, one after another, so that a run repeats.
    """
    failed = threading.Event()
    halt = replace(stop, cancelled=lambda: search.proved or failed.is_set() or stop.cancelled())
    rounds = [subsearch(halt) for subsearch in subsearches]
    if stop.iterations is not None:
        for subsearch in rounds:
            _take_turns([islice(subsearch, stop.iterations)], halt, failed)
        return
    threads = min(search.threads, len(rounds))
    with ThreadPoolExecutor(threads, thread_name_prefix="subsearch") as pool:
        others = [pool.submit(_take_turns, rounds[number::threads], halt, failed) for number in range(1, threads)]
        _take_turns(rounds[::threads], halt, failed)
        for other in others:
            other.result()


def _take_turns(subsearches: Sequence[Iterator[None]], stop: Stop, failed: threading.Event) -> None:
    """Give each round to the subsearch that has had the least time."""
    seconds = dict.fromkeys(subsearches, 0.0)
    try:
        while seconds and not stop():
            subsearch, started = min(seconds, key=seconds.__getitem__), time.monotonic()
            if next(subsearch, "ended") is None:
                seconds[subsearch] += time.monotonic() - started
            else:
                del seconds[subsearch]
    except BaseException:
        failed.set()
        raise


def cooling(hot: float, cold: float, batches: int, stop: Stop) -> Iterator[float]:
    """A falling temperature for each batch. It falls faster if the time would otherwise run out first."""
    for batch in range(batches):
        if stop():
            return
        by_clock = stop.elapsed / stop.seconds if stop.iterations is None else 0.0
        yield hot * (cold / hot) ** max(by_clock, batch / max(1, batches - 1))
