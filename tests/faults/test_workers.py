import os
import signal
import subprocess
import sys
from datetime import UTC, datetime
from unittest.mock import patch

import pytest

import solvers
from dss.models import Run
from dss.runs.queue import SILENCE_MEANS_DEAD
from dss.runs.solving import solve_here
from dss.runs.worker import WATCH_SECONDS
from tests.faults.conftest import book, book_cost
from tests.support.plants import add_line, planned
from tests.support.server import wait_for


def let_the_silence_pass(site, run):
    """As if the worker had been silent for just long enough to count as dead."""
    last_word = datetime.now(UTC) - SILENCE_MEANS_DEAD
    stamp = f"{last_word:%Y-%m-%d %H:%M:%S}" + ("Z" if "DATABASE_URL" in site.environment else "")
    site.sql(f"UPDATE dss_run SET heartbeat_at = '{stamp}' WHERE id = {run['id']}")


def cut_the_power(site):
    os.killpg(site.process.pid, signal.SIGKILL)
    site.process.wait()


def test_a_run_is_taken_up_within_a_minute():
    assert SILENCE_MEANS_DEAD.total_seconds() + WATCH_SECONDS < 60


def test_a_second_attempt_searches_from_the_best_plan_of_the_first(plant):
    add_line(plant, "A", quantity=12)
    run = planned(plant)
    Run.objects.update(status="queued")
    with patch.object(solvers, "solve", wraps=solvers.solve) as solve:
        assert solve_here(run).attempts == 2
    assert solve.call_args.kwargs["warm_start"].model_dump()["heats"] == run.plan["heats"] != []


def test_cancel_keeps_the_best_plan_so_far_and_a_long_run_blocks_no_short_one(site):
    long = site.long_run()
    short = site.finished_run(site.api("POST", "plants/steel/runs/", {"time_limit": 0.5})[1]["id"])
    assert (short["status"], site.run(long["id"])["status"]) == ("done", "running")
    cancelled = site.cancel(long)
    assert (cancelled["status"], cancelled["plan"]["status"]) == ("cancelled", "feasible")
    assert book_cost(cancelled) <= book_cost(long)
    wait_for(lambda: f"Run {long['id']}: cancelled" in site.log.read_text(), "the run's line in the log")


@pytest.mark.posix
def test_a_run_outlives_a_killed_worker_and_a_power_cut_and_fails_at_its_third_loss(site):
    run, route = site.long_run(), site.new_plant()
    os.kill(site.wait_for_attempt(run, 1), signal.SIGKILL)
    let_the_silence_pass(site, run)
    site.wait_for_attempt(run, 2)
    assert site.api("POST", f"{route}order-lines/bulk/", book(range(5)))[0] == 200
    cut_the_power(site)
    let_the_silence_pass(site, run)
    site.__enter__()
    third_worker = site.wait_for_attempt(run, 3)
    assert len(site.lines(route)) == 5, "nothing acknowledged is lost"
    os.kill(third_worker, signal.SIGKILL)
    let_the_silence_pass(site, run)
    failed = site.finished_run(run["id"])
    assert (failed["status"], "stopped 3 times" in failed["reason"]) == ("failed", True)
    assert book_cost(failed) <= book_cost(run)


@pytest.mark.posix
def test_ctrl_c_stops_server_and_worker_and_puts_the_run_back(sqlite_site):
    site = sqlite_site
    run = site.long_run()
    worker = site.wait_for_attempt(run, 1)
    os.killpg(site.process.pid, signal.SIGINT)
    assert site.process.wait(60) == 0
    assert subprocess.run(["ps", "-p", str(worker)], stdout=subprocess.DEVNULL).returncode == 1
    assert "Traceback" not in site.log.read_text()
    assert site.sql(f"SELECT status, attempts FROM dss_run WHERE id = {run['id']}") == [("queued", 0)]
    site.__enter__()
    assert book_cost(site.cancel(run)) <= book_cost(run)


def test_two_workers_share_the_runs_and_doubled_messages_solve_none_twice(site):
    second = subprocess.Popen([sys.executable, "-m", "dss", "worker"], env=site.environment)
    try:
        runs = [site.long_run(), site.long_run()]
        assert second.pid in {site.wait_for_attempt(run, 1) for run in runs}
        route = site.new_plant()
        runs += [site.api("POST", f"{route}runs/", {"method": "greedy"})[1] for _ in range(6)]
        site.shell("from dss.runs.queue import nudge; [nudge('long') for _ in range(20)]")
        for run in runs[:2]:
            site.cancel(run)
        assert {site.finished_run(run["id"])["status"] for run in runs[2:]} == {"done"}
        assert site.sql(f"SELECT DISTINCT attempts FROM dss_run WHERE id >= {runs[0]['id']}") == [(1,)]
    finally:
        second.terminate()
        second.wait()
    wait_for(lambda: not site.sql(f"SELECT 1 FROM dss_worker WHERE name LIKE '%-{second.pid}-%'"), "its row to go")
