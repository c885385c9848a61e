from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from dss.core.memo import Memo, state_of
from tests.support.plants import add_line


def test_readers_who_ask_together_share_one_piece_of_work():
    memo, together, calls = Memo(2), Barrier(6), []

    def work():
        calls.append(sum(range(2_000_000)))
        return calls

    def read(_):
        together.wait()
        return memo.get("key", work)

    with ThreadPoolExecutor(6) as readers:
        assert all(result is calls for result in readers.map(read, range(6)))
    assert len(calls) == 1


def test_a_failure_is_not_kept():
    memo = Memo(2)
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)
    assert memo.get("key", lambda: 7) == 7


def test_a_plants_state_differs_after_a_change(plant):
    before = state_of(plant)
    add_line(plant, "A")
    assert state_of(plant) != before
