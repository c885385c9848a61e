"""A query parameter that the schema does not give the route is refused, since ignoring it would pass for success."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django_filters import NumberFilter
from drf_spectacular.utils import OpenApiParameter
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.settings import api_settings

from orders.errors import Fault, InvalidDataError

MOST_NAMED = 20


class WholeNumberFilter(NumberFilter):
    field_class = forms.IntegerField


# For views. They declare parameters by their filters, their paging or `extend_schema(parameters=...)`.
class KnownParametersOnly:
    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)  # type: ignore[misc]
        given = request.query_params.keys() - {api_settings.URL_FORMAT_OVERRIDE}
        if given and hasattr(self, (request.method or "").lower()):
            known = list(dict.fromkeys(_declared(self, (request.method or "").replace("HEAD", "GET"))))
            faults = [_fault(name, known) for name in sorted(given - set(known))[:MOST_NAMED]]
            repeated = [name for name in known if len(request.query_params.getlist(name)) > 1]
            if faults := faults or [Fault(_("Give this parameter only once."), name) for name in repeated]:
                getattr(self, "plant", None)  # What the user may not see is not found, whatever is asked of it.
                raise InvalidDataError(*faults)


def _fault(name: str, known: list[str]) -> Fault:
    if not known:
        return Fault(_("This route takes no parameters."), name[:100])
    return Fault(_("There is no such parameter. Choose from: %(names)s.") % {"names": ", ".join(known)}, name[:100])


def _declared(view: Any, method: str) -> Iterator[str]:
    described = getattr(getattr(view, method.lower(), None), "kwargs", {}).get("schema")
    schema = described() if described else view.schema
    schema.view, schema.method = view, method
    for parameter in schema.get_override_parameters():
        if not isinstance(parameter, OpenApiParameter):
            yield from parameter().fields
        elif parameter.location == OpenApiParameter.QUERY:
            yield parameter.name
    if method != "GET":
        return
    if isinstance(view, ListModelMixin):
        yield from getattr(getattr(view, "filterset_class", None), "base_filters", ())
        for backend in view.filter_backends:  # type: ignore[attr-defined]
            yield from getattr(backend, "parameters", ())
    if view.paginator and (
        isinstance(view, ListModelMixin) or getattr(schema.get_response_serializers(), "many", False)
    ):
        yield from (parameter["name"] for parameter in view.paginator.get_schema_operation_parameters(view))
