"""The Celery app and its one task. A message only says "look at the queue", so losing or doubling one is harmless."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dss.settings")

app = Celery("fornada")
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.task(name="fornada.take_runs")
def take_runs(lane: str) -> None:
    from dss.runs import worker

    worker.take_runs(lane)
