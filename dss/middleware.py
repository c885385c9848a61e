"""What every page gets: a content security policy, and a plain message when a service refuses."""

import errno
import sys

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django.views import defaults

from dss.api.errors import PREFIX, failure
from orders.errors import ConflictError, InvalidDataError

DISK_FULL = (errno.ENOSPC, errno.EFBIG)
POLICY = "; ".join(
    [
        "default-src 'self'",
        "img-src 'self' data:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


class ContentSecurityPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response


class PlainFailures(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        # A plant's page sets its time zone for the thread, which the next request must not inherit.
        timezone.deactivate()
        is_form = request.content_type == "application/x-www-form-urlencoded"
        if "%00" in request.META.get("QUERY_STRING", "") or (is_form and b"%00" in request.body):
            return refusal(request, [_("Text may not hold a null character.")], 400)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, InvalidDataError):
            return refusal(request, [str(fault) for fault in error.faults], 400)
        if isinstance(error, ConflictError):
            return refusal(request, [str(error)], 409)
        return None


def refusal(request: HttpRequest, sentences: list[str], status: int) -> HttpResponse:
    """A page of its own, or for htmx a notice above the page that the user is on."""
    if request.path.startswith(PREFIX):
        return failure(" ".join(sentences), status)
    if "HX-Request" not in request.headers:
        return render(request, "refusal.html", {"sentences": sentences}, status=status)
    # Answered as 200, because browsers log every 4xx as an error, and a refusal is an ordinary answer here.
    response = render(request, "notice.html", {"sentences": sentences})
    response.headers["HX-Retarget"] = "#notices"
    response.headers["HX-Reswap"] = "innerHTML"
    return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith(PREFIX):
        return failure(_("There is no such route. They are listed at /api/v1/docs/, and each ends in a slash."), 404)
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if isinstance(error, OperationalError | InterfaceError) or getattr(error, "errno", None) in DISK_FULL:
        sentence = _(
            "The database is out of reach, or the disk is full. What was saved before is safe; try again soon."
        )
        if request.path.startswith(PREFIX):
            return failure(sentence, 503)
        # Rendered without the request, whose user would be looked up in the database.
        return HttpResponse(render_to_string("refusal.html", {"sentences": [sentence]}), status=503)
    if request.path.startswith(PREFIX):
        return failure(_("The request failed, and the server's log has the cause. Your saved data is as it was."), 500)
    return defaults.server_error(request)


def client_address(request: HttpRequest) -> str | None:
    """Behind the proxy, the last address that it added; any before that are the client's own claims."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.FORNADA_HTTPS else ""
    return forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR")
