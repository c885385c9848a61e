"""`Idempotency-Key`: a POST that is repeated with the same key is carried out once, and answered the same."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.response import Response
from rest_framework.views import APIView

from dss.api.protocol.authentication import TokenOrBearer
from dss.api.protocol.errors import failure
from dss.api.protocol.parsing import TooLargeError, read_body
from dss.api.protocol.requests import set_body
from dss.models import SavedReply

HEADER = "Idempotency-Key"
LONGEST_KEY = 255
KEPT_FOR = timedelta(days=7)


class Idempotency(MiddlewareMixin):
    """The key is stored in the transaction of the work itself, so no crash can leave one without the other.

    A view that computes for long, and does no harm if two copies of a request race, sets `harmless_to_repeat`. It
    then runs outside that transaction. One whose copies must not race derives from `PreparesFirst`.
    """

    def process_view(self, request: HttpRequest, view: Any, args: tuple, kwargs: dict) -> HttpResponse | None:
        key = request.headers.get(HEADER)
        if not key or request.method != "POST" or not hasattr(view, "cls"):
            return None
        try:
            login = TokenOrBearer().authenticate(request)
            content = read_body(request) if login else b""
        except AuthenticationFailed:
            return None
        except TooLargeError as error:
            return failure(str(error.detail), 413)
        if login is None:
            return None
        if len(key) > LONGEST_KEY or not key.isprintable():
            return failure(_("An Idempotency-Key is at most 255 printable characters."), 400)
        set_body(request, content)
        digest = hashlib.sha256(request.get_full_path().encode() + b"\n" + content).hexdigest()

        def answer() -> HttpResponse:
            return view(request, *args, **kwargs).render()

        SavedReply.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
        once = partial(_once, login[0], key, digest)
        if not SavedReply.objects.filter(user=login[0], key=key).exists():
            if issubclass(view.cls, PreparesFirst):
                request.once = once  # type: ignore[attr-defined]
                return None
            if getattr(view.cls, "harmless_to_repeat", False):
                early = answer()
                return once(lambda: early)
        return once(answer)


# A view that does its slow reading with no lock held, and only its writing in the key's transaction.
class PreparesFirst(APIView):
    def writing(self, write: Callable[[], Response]) -> HttpResponse:
        if once := getattr(self.request, "once", None):
            return once(lambda: self.finalize_response(self.request, write()).render())
        return write()


@transaction.atomic
def _once(user: User, key: str, digest: str, answer: Callable[[], HttpResponse]) -> HttpResponse:
    # A second request with this key waits here, on the unique constraint, until the first has ended.
    reply, is_new = SavedReply.objects.get_or_create(user=user, key=key, defaults={"request_digest": digest})
    if reply.request_digest != digest:
        return failure(_("This Idempotency-Key was used for another request. Give each request its own."), 409)
    if not is_new:
        return HttpResponse(reply.body, "application/json", reply.status, headers={"Idempotent-Replayed": "true"})
    response = answer()
    if response.status_code >= 300:
        transaction.set_rollback(True)
    else:
        reply.status, reply.body = response.status_code, response.content.decode()
        reply.save()
    return response
