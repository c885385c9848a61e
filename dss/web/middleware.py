"""What every page gets: a content security policy, its turn, and a plain message when a service refuses."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from dss.api.protocol.errors import PREFIX
from dss.api.protocol.requests import refuse_missing_slash, take_chunked_body
from dss.core.memo import only_reading
from dss.core.precedence import UrgentWork
from dss.ops.hosts import ip_address
from dss.web.failures import refusal
from orders.access import READING_METHODS
from orders.errors import ConflictError, InvalidDataError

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
LONGEST_WAIT_SECONDS = 0.6

# Making a quick run, and showing its plan. A process's requests share one interpreter, and would all be slow together.
edits = UrgentWork()


class ContentSecurityPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response


class PlainFailures(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        # A plant's page sets its time zone for the thread, which the next request must not inherit.
        timezone.deactivate()
        is_api = request.path.startswith(PREFIX)
        is_form = not is_api and request.content_type == "application/x-www-form-urlencoded"
        if "%00" in request.META.get("QUERY_STRING", "") or (is_form and b"%00" in request.body):
            return refusal(request, [_("Text may not hold a null character.")], 400)
        if is_api:
            take_chunked_body(request)
            return refuse_missing_slash(request)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, InvalidDataError):
            return refusal(request, [str(fault) for fault in error.faults], 400)
        if isinstance(error, ConflictError):
            return refusal(request, [str(error)], 409)
        return None


def reading_requests(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A request that only reads lets `edits` go first, and its parts share what they read."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method not in READING_METHODS:
            return respond(request)
        edits.wait(LONGEST_WAIT_SECONDS)
        with only_reading():
            return respond(request)

    return middleware


def client_address(request: HttpRequest) -> str | None:
    """Behind the proxy, the last address that it added; any before that are the client's own claims."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.FORNADA_HTTPS else ""
    return ip_address(forwarded.rpartition(",")[2]) or ip_address(request.META.get("REMOTE_ADDR", ""))
