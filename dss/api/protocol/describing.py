"""What the schema says of every route: its group, its errors and the idempotency header."""

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction, OpenApiParameter
from rest_framework.fields import Field, TimeField

from dss.api.protocol.errors import ErrorSerializer

ERRORS = {
    "400": "Bad input. Nothing was changed.",
    "401": "No valid token.",
    "403": "The user's role does not allow this.",
    "404": "Not there, or in a plant that the user may not see.",
    "409": "What is stored forbids this now. Nothing was changed.",
    "413": "The body is too large.",
    "415": "The body is not sent as application/json.",
    "429": "Past the rate limit. Retry-After says how long to wait.",
    "503": "The database is out of reach, or the disk is full.",
}


class RouteSchema(AutoSchema):
    def get_tags(self) -> list[str]:
        steps = [step for step in self._tokenize_path() if step != "plants"]
        return [steps[0].replace("-", " ") if steps else "plants"]

    def get_override_parameters(self) -> list:
        about = "Any text of your own. A repeat with the same key gets the first answer, and does nothing again."
        key = OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER, description=about)
        return [key] if self.method == "POST" else []

    def _map_serializer_field(self, field: Field, direction: Direction, bypass_extensions: bool = False) -> object:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if isinstance(field, TimeField):  # OpenAPI's `time` has an offset, and a plant's times of day have none.
            schema.pop("format", None)
            schema["example"] = "07:00:00"
        return schema

    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, object]:
        error = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer, direction).ref}}
        errors = {status: {"description": about, "content": error} for status, about in ERRORS.items()}
        return dict(sorted((errors | super()._get_response_bodies(direction)).items()))
