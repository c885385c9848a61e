import pytest

from tests.faults.conftest import book, book_cost
from tests.support.server import wait_for


def test_runs_finish_with_redis_emptied_down_and_restarted(postgres_site, broker):
    site, route = postgres_site, postgres_site.new_plant()
    blocker = site.long_run()
    waiting = site.api("POST", f"{route}runs/", {"method": "greedy"})[1]
    broker.client.flushall()
    site.cancel(blocker)
    assert site.finished_run(waiting["id"])["status"] == "done"
    broker.stop()
    try:
        assert site.plan(route)["status"] == "done"
    finally:
        broker.start()
    assert site.plan(route)["status"] == "done"
    wait_for(lambda: broker.client.llen("celery") == 0, "the worker to take messages again")


def test_a_database_that_crashes_gives_a_plain_message_and_the_run_goes_on(postgres_site, postgres):
    site, route = postgres_site, postgres_site.new_plant()
    run = site.long_run()
    postgres.stop()
    try:
        status, answer = site.api("POST", f"{route}order-lines/bulk/", book([7]))
        assert (status, "database is out of reach" in answer["detail"]) == (503, True)
        assert site.status_of("/healthz") == site.status_of("/login/") == 503
    finally:
        postgres.start()
    assert len(site.lines(route)) == 2
    assert book_cost(site.cancel(run)) <= book_cost(run)
    assert site.plan(route)["status"] == "done"


def test_a_full_disk_gives_a_plain_message_and_leaves_nothing_half_written(sqlite_site):
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("left out: needs Linux")
    site, route = sqlite_site, sqlite_site.new_plant()
    site.sql("PRAGMA wal_checkpoint(TRUNCATE)")
    # To the server, a limit on the size of its files is a disk that fills up part of the way through the import.
    unlimited = resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (100_000, unlimited[1]))
    try:
        status, answer = site.api("POST", f"{route}order-lines/bulk/", book(range(900)))
    finally:
        resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert (status, "disk is full" in answer["detail"], len(site.lines(route))) == (503, True, 2)
    assert site.sql("PRAGMA integrity_check") == [("ok",)]
    assert site.api("POST", f"{route}order-lines/bulk/", book(range(900)))[1]["created"] == 898
