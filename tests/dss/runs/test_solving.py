import threading

import solvers
from dss.models import Run
from dss.runs.queue import cancel_run, start_run
from dss.runs.solving import Attempt, claim
from tests.support.plants import add_line, planned


def test_a_run_stores_a_plan_that_passes_the_checker_on_its_own_problem(plant):
    add_line(plant, "A", quantity=12)
    run = planned(plant)
    verdict = solvers.check(solvers.read_problem(run.input.problem), solvers.read_plan(run.plan))
    assert (run.status, verdict.valid, verdict.objective) == ("done", True, run.objective)
    assert sum(heat["items"]["A/1"] for heat in run.plan["heats"]) == 12


def test_only_one_worker_gets_a_run(plant):
    add_line(plant, "A")
    run = start_run(plant, None)
    assert claim(Run.objects.all(), "first") == run
    assert claim(Run.objects.all(), "second") is None


def test_a_run_cancelled_in_the_queue_is_never_claimed(plant):
    add_line(plant, "A")
    assert cancel_run(start_run(plant, None)).status == "cancelled"
    assert claim(Run.objects.all(), "worker") is None


def test_a_worker_that_has_lost_its_run_writes_nothing(plant):
    add_line(plant, "A")
    start_run(plant, None, method="greedy")
    lost = claim(Run.objects.all(), "first")
    Run.objects.update(status="queued")
    claim(Run.objects.all(), "second")
    Attempt(lost).carry_out()
    assert list(Run.objects.values_list("status", "worker", "objective")) == [("running", "second", None)]


def test_a_worker_that_shuts_down_puts_its_run_back(plant):
    add_line(plant, "A")
    start_run(plant, None, method="greedy")
    shutdown = threading.Event()
    shutdown.set()
    Attempt(claim(Run.objects.all(), "worker"), shutdown).carry_out()
    assert Run.objects.get().status == "queued"
