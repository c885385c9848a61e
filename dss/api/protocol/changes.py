"""The `changed_since` filter."""

from datetime import UTC, datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from orders.errors import Fault, InvalidDataError
from orders.models import Plant

NAME = "changed_since"


class ChangedSince(BaseFilterBackend):
    """Lists changes oldest first, so a row that changes while a client pages is met again further on."""

    parameters = (NAME,)

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        if not request.query_params.get(NAME):
            return queryset
        moment = _moment(request.query_params[NAME])
        # A change is stamped when it starts and seen when it commits. Waiting for the plant's lock lets one that is
        # under way finish, so that nothing stamped before this request can turn up after it.
        with transaction.atomic():
            Plant.objects.select_for_update(no_key=True).get(pk=view.plant.pk)
        return queryset.filter(updated_at__gt=moment).order_by("updated_at", "pk")

    def get_schema_operation_parameters(self, view: object) -> list[dict[str, object]]:
        about = "Only rows changed after this moment, oldest first. Without a time zone it is UTC."
        schema = {"type": "string", "format": "date-time"}
        return [{"name": NAME, "in": "query", "description": about, "schema": schema}]


def _moment(text: str) -> datetime:
    day, time = text[:11], text[11:]
    try:
        # A client that does not escape the plus of an offset sends a space.
        moment = datetime.fromisoformat((day + time.replace(" ", "+")).upper())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InvalidDataError(Fault(_("Write a moment as 2027-01-31T14:30:00Z."), NAME)) from None
