"""What is damaged, stuck or not yet compiled is replaced, and planning goes on."""

import json
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from unittest.mock import patch
from urllib.request import urlopen

import pytest

import solvers
from dss.cli import watched_worker
from dss.models import Run
from dss.runs import solving
from dss.runs.queue import start_run
from tests.faults.conftest import Site
from tests.support.plants import add_line
from tests.support.rolling import order
from tests.support.server import wait_for


def test_a_damaged_broker_file_is_made_anew_under_a_running_server(sqlite_site):
    site, route = sqlite_site, sqlite_site.new_plant()
    assert site.plan(route)["status"] == "done"
    (site.home / "broker.sqlite3").write_bytes(b"not a database " * 1000)
    assert site.plan(route)["status"] == "done"
    wait_for(lambda: "is made anew" in site.log.read_text(), "the repair")
    wait_for(lambda: json.load(urlopen(f"{site.url}/healthz"))["status"] == "ok", "the broker to answer")
    site.plan(route)
    wait_for(lambda: site.sql("SELECT 1 FROM kombu_message WHERE NOT visible", "broker"), "a message to be taken")
    assert "starting another" not in site.log.read_text().partition("is made anew")[2]


def test_two_servers_that_start_together_on_one_new_folder_both_serve(tmp_path):
    sites = [Site(tmp_path), Site(tmp_path)]
    sites[1].log = tmp_path / "second.log"
    with ThreadPoolExecutor() as pool:
        started = [pool.submit(site.__enter__) for site in sites]
    try:
        assert [each.result().status_of("/healthz") for each in started] == [200, 200]
    finally:
        for site in sites:
            site.__exit__()
    assert not any("Traceback" in site.log.read_text() for site in sites)


def test_a_worker_that_falls_silent_is_replaced(monkeypatch, capfd):
    monkeypatch.setattr(watched_worker, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(watched_worker.WatchedWorker, "command", [sys.executable, "-c", "import time; time.sleep(600)"])
    monkeypatch.setattr(watched_worker, "STOP_SECONDS", 0)
    with patch.object(subprocess, "Popen", wraps=subprocess.Popen) as start, watched_worker.WatchedWorker() as watched:
        first = watched.process
        wait_for(lambda: start.call_count > 1, "another worker")
    assert (first.poll() is not None, "The worker hangs" in capfd.readouterr().err) == (True, True)


def in_a_worker(plant):
    run = start_run(plant, None, time_limit=0.1)
    return solving.attempt_at(solving.claim(Run.objects.filter(pk=run.pk), "worker"), threading.Event())


def test_a_search_that_never_ends_fails_its_run_and_stops_the_worker(plant, monkeypatch):
    add_line(plant, "A")
    monkeypatch.setattr(solving, "HANG_SECONDS", 0)
    monkeypatch.setattr(solving.Attempt, "_wait_for_methods", lambda attempt: True)
    attempt, released = in_a_worker(plant), threading.Event()
    attempt.work = lambda: released.wait
    with pytest.raises(solving.SearchHangsError):
        attempt.carry_out()
    released.set()
    assert Run.objects.get().status == "failed"


def first_plan_while_compiling(plant, monkeypatch):
    """The row as a planner sees it while compiling never ends. The run is then cancelled."""
    monkeypatch.setattr(solving, "loading", lambda kind, method: Future())
    monkeypatch.setattr(solving, "LOAD_SECONDS", 0)
    attempt, seen = in_a_worker(plant), []
    save = attempt._save

    def save_and_look(**columns):
        save(**columns)
        if not seen and (row := Run.objects.get(pk=attempt.run.pk)).has_plan:
            seen.append(row)
            Run.objects.update(cancel_requested=True)

    attempt._save = save_and_look
    attempt.carry_out()
    (row,) = seen
    assert (row.status, row.findings) == ("running", {"compiling": True})
    assert solvers.check(solvers.read_problem(row.input.problem), solvers.read_plan(row.plan)).valid
    assert Run.objects.get(pk=row.pk, status="cancelled").plan == row.plan
    return row


def test_a_jobbing_plant_gets_a_first_plan_of_its_whole_book_while_the_solvers_compile(dates_plant, monkeypatch):
    add_line(dates_plant, "A", due=dates_plant.today())
    row = first_plan_while_compiling(dates_plant, monkeypatch)
    assert (row.lookahead["method"], list(row.plan["heats"][0]["items"])) == ("due-date", ["A/1"])


def test_the_other_kinds_get_a_first_plan_too(shop, monkeypatch):
    order(shop, "A", 20, week=2)
    assert first_plan_while_compiling(shop, monkeypatch).plan["method"] in ("greedy", "priority", "constructive")
