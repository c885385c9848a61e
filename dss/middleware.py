"""What every page gets: a content security policy, and a plain message when a service refuses."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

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


class ContentSecurityPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response


class PlainFailures(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        # A plant's page sets its time zone for the thread, which the next request must not inherit.
        timezone.deactivate()

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, InvalidDataError):
            return refusal(request, [str(fault) for fault in error.faults], 400)
        if isinstance(error, ConflictError):
            return refusal(request, [str(error)], 409)
        return None


def refusal(request: HttpRequest, sentences: list[str], status: int) -> HttpResponse:
    """A page of its own, or for htmx a notice above the page that the user is on."""
    if "HX-Request" not in request.headers:
        return render(request, "refusal.html", {"sentences": sentences}, status=status)
    # Answered as 200, because browsers log every 4xx as an error, and a refusal is an ordinary answer here.
    response = render(request, "notice.html", {"sentences": sentences})
    response.headers["HX-Retarget"] = "#notices"
    response.headers["HX-Reswap"] = "innerHTML"
    return response
