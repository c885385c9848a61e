"""A request that is refused or fails, as a plain page or, for the API, in its one shape of error."""

import errno
import sys

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.csrf import csrf_failure

from dss.api.protocol.errors import PREFIX, failure

DISK_FULL = (errno.ENOSPC, errno.EFBIG)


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


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        sentence = _("The server does not answer to this name. An administrator can add it to FORNADA_HOSTS.")
        return _outside_a_view(request, sentence, 400)
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent):
        return _outside_a_view(request, _("The form is too large. Send it in parts."), 413)
    return _outside_a_view(request, _("The request could not be read. Send it again."), 400)


def form_refused(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A failed CSRF check. One that is about the form's origin is a fault of the set-up, which no reload mends."""
    if not reason.startswith(("Origin checking failed", "Referer checking failed - http")):
        return csrf_failure(request, reason)
    sentence = _(
        "The form came from an address that the server does not know as its own. An administrator can add it to "
        "FORNADA_HOSTS, and set FORNADA_HTTPS if a proxy ends TLS."
    )
    return _outside_a_view(request, sentence, 403)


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
        return _outside_a_view(request, sentence, 503)
    if request.path.startswith(PREFIX):
        return failure(_("The request failed, and the server's log has the cause. Your saved data is as it was."), 500)
    return defaults.server_error(request)


def _outside_a_view(request: HttpRequest, sentence: str, status: int) -> HttpResponse:
    if request.path.startswith(PREFIX):
        return failure(sentence, status)
    # Rendered without the request, whose user would be looked up in the database.
    return HttpResponse(render_to_string("refusal.html", {"sentences": [sentence]}), status=status)
