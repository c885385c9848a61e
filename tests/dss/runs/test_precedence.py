import threading
from concurrent.futures import ThreadPoolExecutor, wait

from dss.runs.precedence import Waiting, quick_run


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
