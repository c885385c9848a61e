"""A column for the megabytes of JSON that a run stores."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.expressions import Col
from pydantic_core import from_json, to_json


class _Encoder(json.JSONEncoder):
    def encode(self, o: object) -> str:
        return to_json(o).decode()


class LargeJSONField(models.JSONField):
    """The same column as a `JSONField`, and so the same to migrations, with a codec that is several times quicker."""

    parse = staticmethod(from_json)

    def get_db_prep_value(self, value: object, connection: BaseDatabaseWrapper, prepared: bool = False) -> object:
        return connection.ops.adapt_json_value(value, _Encoder)

    def from_db_value(self, value: Any, expression: Any, connection: BaseDatabaseWrapper) -> object:
        if isinstance(expression, Col) and isinstance(value, str):
            return self.parse(value)
        return super().from_db_value(value, expression, connection)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, _path, arguments, keywords = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, keywords


class SharedJSONField(LargeJSONField):
    """For a value that nearly every request reads. Its readers share one parsed copy, and may not change it."""

    parse = staticmethod(lru_cache(8)(from_json))
