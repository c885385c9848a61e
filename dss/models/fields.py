"""Columns for the megabytes of JSON that a run stores."""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import orjson
import zstandard
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.expressions import Col
from pydantic_core import from_json

COMPRESSED_FROM_BYTES = 200_000
COMPRESSED = "zstd:"


def _to_json(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY)


class _Encoder(json.JSONEncoder):
    def encode(self, o: object) -> str:
        return _to_json(o).decode()


class _CompressingEncoder(json.JSONEncoder):
    def encode(self, o: object) -> str:
        if len(text := _to_json(o)) < COMPRESSED_FROM_BYTES:
            return text.decode()
        return f'"{COMPRESSED}{b64encode(zstandard.compress(text, 1)).decode()}"'


class CompressedJSONField(models.JSONField):
    """For a list or an object that no query looks into. A large one is stored as a JSON string: `COMPRESSED`, and
    then its text, compressed with Zstandard, in Base64."""

    def get_db_prep_value(self, value: object, connection: BaseDatabaseWrapper, prepared: bool = False) -> object:
        return connection.ops.adapt_json_value(value, _CompressingEncoder)

    def from_db_value(self, value: str | None, expression: object, connection: BaseDatabaseWrapper) -> object:
        stored = None if value is None else from_json(value)
        if isinstance(stored, str) and stored.startswith(COMPRESSED):
            return from_json(zstandard.decompress(b64decode(stored.removeprefix(COMPRESSED))))
        return stored


_parsed_once = lru_cache(8)(from_json)


class SharedJSONField(models.JSONField):
    """For a value that nearly every request reads. Its readers share one parsed copy, and may not change it.

    It is the same column as a `JSONField`, and so the same to migrations.
    """

    def get_db_prep_value(self, value: object, connection: BaseDatabaseWrapper, prepared: bool = False) -> object:
        return connection.ops.adapt_json_value(value, _Encoder)

    def from_db_value(self, value: Any, expression: Any, connection: BaseDatabaseWrapper) -> object:
        if isinstance(expression, Col) and isinstance(value, str):
            return _parsed_once(value)
        return super().from_db_value(value, expression, connection)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, _path, arguments, keywords = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, keywords
