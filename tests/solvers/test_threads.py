from itertools import count
from types import SimpleNamespace

import pytest

from solvers.backends.threads import cooling, run_subsearches
from solvers.core.stop import Stop


def endless(stop):
    for _ in count():
        yield


@pytest.mark.parametrize("threads", [1, 2])
def test_a_proof_in_one_subsearch_ends_the_others(threads):
    search, stop = SimpleNamespace(proved=False, threads=threads), Stop(600)

    def proving(stop):
        search.proved = True
        yield

    run_subsearches(search, stop, [endless, proving])
    assert stop.remaining > 0


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_in_one_subsearch_ends_the_others_and_is_raised(threads):
    def failing(stop):
        yield
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_subsearches(SimpleNamespace(proved=False, threads=threads), Stop(600), [endless, failing])


def test_iterations_run_the_lanes_one_after_another():
    rounds = []
    subsearches = [lambda stop, name=name: (rounds.append(name) for _ in count()) for name in "ab"]
    run_subsearches(SimpleNamespace(proved=False, threads=2), Stop(600, iterations=2), subsearches)
    assert rounds == ["a", "a", "b", "b"]


def test_cooling_falls_from_hot_to_cold():
    assert list(cooling(100, 1, 3, Stop(600, iterations=1))) == pytest.approx([100, 10, 1])
