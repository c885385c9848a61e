from datetime import timedelta

from django.test import Client
from django.utils import timezone

from dss.models import Run, Worker
from dss.runs.queue import start_run
from tests.support.plants import add_line, client_as


def test_the_status_page_counts_each_lanes_queue_and_only_the_workers_that_are_alive(plant):
    add_line(plant, "A")
    for seconds in (1, 60, 60):
        start_run(plant, None, time_limit=seconds)
    Worker.objects.create(name="silent", seen_at=timezone.now() - timedelta(minutes=5))
    page = client_as("manager").get("/status/")
    assert [lane["queued"] for lane in page.context["lanes"]] == [1, 2]
    assert ("No worker is running" in page.text, page.context["broker_answers"]) == (True, True)
    Worker.objects.create(name="alive-1", seen_at=timezone.now() + timedelta(minutes=5))
    assert "alive-1" in client_as("manager").get("/status/").text
    assert Client().get("/healthz").json() == {"status": "ok", "workers": 1}


def test_the_health_check_says_when_runs_wait_and_no_worker_is_alive(plant):
    add_line(plant, "A")
    run = start_run(plant, None)
    assert Client().get("/healthz").json()["status"] == "ok"
    Run.objects.filter(pk=run.pk).update(created_at=timezone.now() - timedelta(minutes=1))
    assert Client().get("/healthz").json() == {"status": "runs are waiting, and no worker is alive", "workers": 0}
