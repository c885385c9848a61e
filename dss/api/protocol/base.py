"""What the API's views share: strict reading of requests, and finding only the plants that the user may see.

These classes have no docstrings, which the schema would show for every route and body that derives from them.
"""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from dss.api.protocol.parameters import KnownParametersOnly
from orders.access import plants_of
from orders.models import Plant


# For serializers: a misspelt field is refused, since ignoring it would pass for success.
class KnownFieldsOnly:
    fields: Any

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [name for name in data if name not in self.fields]):
            message = _("There is no such field. Choose from: %(names)s.") % {"names": ", ".join(self.fields)}
            raise ValidationError({name[:100]: [message] for name in unknown[:20]})
        return super().to_internal_value(data)  # type: ignore[misc]


def checked(shape: type[Serializer], data: object) -> dict[str, Any]:
    """A request's body or query, validated by the serializer `shape`."""
    given = shape(data=data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


# For views under `plants/{code}/`. A plant that the user may not see is not found.
class InPlant(KnownParametersOnly):
    request: Any
    kwargs: Any

    @cached_property
    def plant(self) -> Plant:
        return get_object_or_404(plants_of(self.request.user), code=self.kwargs["code"])

    def check_permissions(self, request: Request) -> None:
        """Finds the plant before the body is read, so that a bad body cannot take the place of a 404."""
        super().check_permissions(request)  # type: ignore[misc]
        self.plant  # noqa: B018


# One row, by its id. A row of a plant that the user may not see is not found.
class RowById(KnownParametersOnly, GenericAPIView):
    lookup_url_kwarg = "id"

    @cached_property
    def plant(self) -> Plant:
        return self.get_object().plant

    def get_queryset(self) -> QuerySet:
        return super().get_queryset().filter(plant__in=plants_of(self.request.user)).select_related("plant")
