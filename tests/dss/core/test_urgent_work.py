import gc
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from dss.core.precedence import UrgentWork
from dss.web import middleware


def test_garbage_waits_for_the_last_urgent_work_even_if_that_fails():
    urgent, usual = UrgentWork(), gc.get_threshold()
    with pytest.raises(ZeroDivisionError), urgent.doing():  # noqa: PT012
        with urgent.doing():
            pass
        assert gc.get_threshold() > usual
        _ = 1 / 0
    assert (gc.get_threshold(), urgent.count) == (usual, 0)


def test_only_a_request_that_reads_waits_for_an_edit(rf, monkeypatch):
    monkeypatch.setattr(middleware, "LONGEST_WAIT_SECONDS", 3600)
    respond = middleware.reading_requests(lambda request: request.method)
    with ThreadPoolExecutor() as pool:
        with middleware.edits.doing():
            reading = pool.submit(respond, rf.get("/"))
            assert pool.submit(respond, rf.post("/")).result(30) == "POST"
            assert wait([reading], 0.05).not_done
        assert reading.result(30) == "GET"


def test_edits_cannot_keep_a_page_waiting_for_ever(rf, monkeypatch):
    monkeypatch.setattr(middleware, "LONGEST_WAIT_SECONDS", 0.01)
    with middleware.edits.doing():
        assert middleware.reading_requests(lambda request: "page")(rf.get("/")) == "page"
