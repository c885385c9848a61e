"""The Celery app. A message only says "look at the queue", so losing or doubling one is harmless."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dss.settings")

# The name of the one task, which `dss.runs.worker` defines.
TAKE_RUNS = "fornada.take_runs"

app = Celery("fornada", include=["dss.runs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")
