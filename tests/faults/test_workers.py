import os
import signal
import subprocess
import sys

from tests.support.server import wait_for


def let_the_silence_pass(site, run):
    site.sql(f"UPDATE dss_run SET heartbeat_at = '2000-01-01 00:00:00' WHERE id = {run['id']}")


def test_cancel_keeps_the_best_plan_so_far_and_a_long_run_blocks_no_short_one(site):
    long = site.long_run()
    short = site.finished_run(site.api("POST", "plants/steel/runs/", {"time_limit": 0.5})[1]["id"])
    assert (short["status"], site.run(long["id"])["status"]) == ("done", "running")
    cancelled = site.cancel(long)
    assert (cancelled["status"], cancelled["plan"]["status"]) == ("cancelled", "feasible")
    assert cancelled["objective"] >= long["objective"]


def test_a_killed_workers_run_goes_on_from_its_best_plan_and_fails_if_that_keeps_happening(site):
    run = site.long_run()
    for attempt in (1, 2, 3):
        os.kill(site.wait_for_attempt(run, attempt), signal.SIGKILL)
        assert site.run(run["id"])["objective"] >= run["objective"]
        let_the_silence_pass(site, run)
    failed = site.finished_run(run["id"])
    assert (failed["status"], "stopped 3 times" in failed["reason"]) == ("failed", True)


def test_after_a_power_cut_the_run_is_taken_up_and_nothing_acknowledged_is_lost(site):
    run, route = site.long_run(), site.new_plant()
    os.killpg(site.process.pid, signal.SIGKILL)
    site.process.wait()
    site.__enter__()
    site.wait_for_attempt(run, 2)
    assert site.cancel(run)["objective"] >= run["objective"]
    assert len(site.lines(route)) == 2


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
    assert site.cancel(run)["objective"] >= run["objective"]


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
