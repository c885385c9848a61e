"""Two habits of HTTP clients that Django would answer with a false success."""

import io

from django.http import HttpRequest, HttpResponse
from django.urls import is_valid_path
from django.utils.translation import gettext as _

from dss.api.protocol.errors import failure
from dss.api.protocol.parsing import BODY_LIMITS
from orders.access import READING_METHODS


def refuse_missing_slash(request: HttpRequest) -> HttpResponse | None:
    """Django redirects to the slash. Most clients follow that with a GET, and take its 200 for that of their POST."""
    path = request.path_info
    if request.method in READING_METHODS or path.endswith("/") or not is_valid_path(f"{path}/"):
        return None
    return failure(_("End the address with a slash: %(address)s") % {"address": f"{request.path}/"}, 400)


def take_chunked_body(request: HttpRequest) -> None:
    """Java and .NET send a body in chunks, with no length. Gunicorn passes that on, and Django takes it for no body,
    which for a pour or a close means "as planned"."""
    environ = request.META
    if "HTTP_TRANSFER_ENCODING" in environ and environ.get("wsgi.input_terminated"):
        content = environ["wsgi.input"].read(BODY_LIMITS.most_bytes + 1)
        environ["CONTENT_LENGTH"] = str(len(content))
        set_body(request, content)


def set_body(request: HttpRequest, content: bytes) -> None:
    """Hand a body, which can be read only once, on to the view."""
    request._stream, request._read_started = io.BytesIO(content), False  # type: ignore[attr-defined]
