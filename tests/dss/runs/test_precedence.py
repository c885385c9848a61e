import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from dss.models import Run
from dss.runs.precedence import NICENESS, Waiting, quick_run
from dss.runs.queue import start_run
from dss.runs.solving import Attempt, claim
from tests.support.plants import add_line


def test_a_long_search_waits_until_the_quick_runs_are_over():
    with ThreadPoolExecutor() as pool:
        with quick_run():
            with quick_run():
                asked = pool.submit(Waiting(threading.Event(), 3600))
            assert wait([asked], 0.05).not_done
        assert asked.result(30) is False


def test_a_halt_ends_the_wait():
    halt = threading.Event()
    with ThreadPoolExecutor() as pool, quick_run():
        asked = pool.submit(Waiting(halt, 3600))
        halt.set()
        assert asked.result(30) is True


def test_quick_runs_cannot_starve_a_long_one():
    waiting = Waiting(threading.Event(), 0.1)
    with quick_run():
        assert waiting() is False
    assert waiting.seconds_left <= 0


@pytest.mark.skipif(sys.platform != "linux", reason="left out: only Linux gives each thread a priority")
@pytest.mark.parametrize(("seconds", "lowered_by"), [(1, 0), (60, NICENESS)])
def test_only_a_long_search_runs_at_low_priority(plant, seconds, lowered_by):
    add_line(plant, "A")
    start_run(plant, None, method="greedy", time_limit=seconds)
    attempt, usual, seen = Attempt(claim(Run.objects.all(), "worker"), threading.Event()), os.nice(0), []
    attempt.work = lambda: lambda: seen.append(os.nice(0))
    attempt.carry_out()
    assert (seen, os.nice(0)) == ([min(19, usual + lowered_by)], usual)
