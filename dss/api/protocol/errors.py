"""The one shape of an API error: `{"detail": sentence, "errors": [{"row", "field", "message"}]}`."""

from collections.abc import Iterator
from dataclasses import asdict

from django.http import JsonResponse
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from orders.errors import ConflictError, Fault, InvalidDataError

PREFIX = "/api/"
MOST_FAULTS = 1000


class FaultSerializer(serializers.Serializer):
    message = serializers.CharField()
    field = serializers.CharField(allow_null=True, allow_blank=True)
    row = serializers.IntegerField(allow_null=True, help_text="In a list of rows, the first is 1.")


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField(help_text="The first fault, as a sentence.")
    errors = FaultSerializer(many=True)  # type: ignore[assignment]


def failure(sentence: str, status: int) -> JsonResponse:
    """The response to an error that arises outside a view, such as in middleware."""
    return JsonResponse(body([Fault(sentence)]), status=status)


def handle(error: Exception, context: dict[str, object]) -> Response | None:
    if isinstance(error, InvalidDataError):
        return Response(body(error.faults), 400)
    if isinstance(error, ConflictError):
        return Response(body([Fault(str(error))]), 409)
    response = exception_handler(error, context)
    if response is not None:
        invalid = isinstance(error, ValidationError)
        response.data = body(list(_faults(response.data)) if invalid else [Fault(str(response.data["detail"]))])
    return response


def body(faults: list[Fault]) -> dict[str, object]:
    return {"detail": str(faults[0]), "errors": [asdict(fault) for fault in faults[:MOST_FAULTS]]}


def _faults(detail: object, place: tuple[str | int, ...] = ()) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _faults(inner, place if name == "non_field_errors" else (*place, name))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, place if isinstance(inner, str) else (*place, index))
    elif len(place) > 2 and isinstance(place[1], int):
        # One of the body's rows, named as the services name it.
        yield Fault(str(detail), ".".join(map(str, place[2:])), place[1] + 1)
    else:
        yield Fault(str(detail), ".".join(map(str, place)) or None)
