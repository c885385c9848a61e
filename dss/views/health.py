from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from dss.runs.queue import live_workers


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        return JsonResponse({"status": "ok", "workers": live_workers().count()})
    except DatabaseError:
        return JsonResponse({"status": "the database is out of reach"}, status=503)
