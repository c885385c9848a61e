"""Several searches on one problem: side by side where there are cores for them, in turns where there are not."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from typing import Any

from solvers.core.search import Search
from solvers.core.stop import Stop

# A lane works until its stop rule holds, and yields after each short round.
Lane = Callable[[Stop], Iterator[None]]


def run_lanes(search: Search[Any], stop: Stop, lanes: Sequence[Lane]) -> None:
    """Run the lanes until they have all ended, the time is up or the plan is proved.

    With a limit on iterations, each lane runs that many rounds, one lane after another, so that a run repeats.
    """
    failed = threading.Event()
    halt = replace(stop, cancelled=lambda: search.proved or failed.is_set() or stop.cancelled())
    rounds = [lane(halt) for lane in lanes]
    if stop.iterations is not None:
        for lane in rounds:
            _take_turns([islice(lane, stop.iterations)], halt, failed)
        return
    threads = min(search.threads, len(rounds))
    with ThreadPoolExecutor(threads, thread_name_prefix="lane") as pool:
        others = [pool.submit(_take_turns, rounds[number::threads], halt, failed) for number in range(1, threads)]
        _take_turns(rounds[::threads], halt, failed)
        for other in others:
            other.result()


def _take_turns(lanes: Sequence[Iterator[None]], stop: Stop, failed: threading.Event) -> None:
    """Give each round to the lane that has had the least time."""
    seconds = dict.fromkeys(lanes, 0.0)
    try:
        while seconds and not stop():
            lane, started = min(seconds, key=seconds.__getitem__), time.monotonic()
            if next(lane, "ended") is None:
                seconds[lane] += time.monotonic() - started
            else:
                del seconds[lane]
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
