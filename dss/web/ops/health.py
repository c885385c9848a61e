"""The health check for monitors, and the system status page."""

import shutil

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.views.decorators.http import require_safe

from dss.models import Run
from dss.runs.queue import SILENCE_MEANS_DEAD, broker_answers, live_workers
from orders.access import Ability, page


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Fails only with the database. Without broker or workers the pages still work, so `status` then says what is
    wrong, and the answer stays 200."""
    try:
        workers = live_workers().count()
        return JsonResponse({"status": _trouble(workers) or "ok", "workers": workers})
    except DatabaseError:
        return JsonResponse({"status": "the database is out of reach"}, status=503)


def _trouble(workers: int) -> str | None:
    waiting = Run.objects.filter(status=Run.Status.QUEUED, created_at__lt=timezone.now() - SILENCE_MEANS_DEAD)
    if not workers and waiting.exists():
        return "runs are waiting, and no worker is alive"
    return None if broker_answers() else "the broker does not answer"


@page(get=Ability.READ)
def status(request: HttpRequest) -> HttpResponse:
    waiting, running = Q(status=Run.Status.QUEUED), Q(status=Run.Status.RUNNING)
    figures = {
        "queued": Count("pk", filter=waiting),
        "running": Count("pk", filter=running),
        "oldest": Min("created_at", filter=waiting),
    }
    unfinished = Run.objects.filter(status__in=Run.UNFINISHED)
    context = {
        "database": connection.display_name,
        "broker": "Redis" if settings.REDIS_URL else "SQLite",
        "broker_answers": broker_answers(),
        "free_gb": shutil.disk_usage(settings.FORNADA_HOME).free / 1e9,
        "workers": live_workers().order_by("started_at"),
        "lanes": [
            {"name": name} | unfinished.filter(lane=lane).aggregate(**figures) for lane, name in Run.Lane.choices
        ],
    }
    return render(request, "dss/ops/status.html", context)


urlpatterns = [path("healthz", healthz, name="healthz"), path("status/", status, name="status")]
