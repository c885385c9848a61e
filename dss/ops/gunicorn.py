"""Gunicorn's settings in a container: `gunicorn dss.wsgi --config python:dss.ops.gunicorn`."""

import os

# Each process reads a large book for itself, and the searches need cores too.
workers = int(os.environ.get("FORNADA_WEB_PROCESSES") or min(3, max(1, len(os.sched_getaffinity(0)) // 2)))
# Some of them only wait for what another is reading.
threads = 16
timeout = 120
accesslog = "-"
