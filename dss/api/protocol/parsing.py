"""Request bodies: JSON within stated limits, holding nothing that a database would refuse."""

import json
import math
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import JSONParser

from orders.errors import Fault, InvalidDataError

MOST_BYTES = 30 * 2**20
MOST_VALUES = 2_500_000
MOST_DEPTH = 20


class TooLargeError(APIException):
    status_code = 413


class LimitedJSONParser(JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        content = read_body(stream)
        try:
            data = json.loads(content)
        except RecursionError:
            raise ParseError(_too_deep()) from None
        except ValueError as error:
            raise ParseError(_("The body is not JSON in UTF-8: %(cause)s") % {"cause": error}) from None
        if isinstance(data, list):
            for number, row in enumerate(data, start=1):
                _inspect(row, number, None, 1)
        else:
            _inspect(data, None, None, 0)
        return data


def read_body(stream: Any) -> bytes:
    content: bytes = stream.read(MOST_BYTES + 1)
    # Values are counted before parsing, since tiny ones take many times their size in memory.
    if len(content) > MOST_BYTES or sum(map(content.count, (b",", b"[", b"{"))) > MOST_VALUES:
        message = _("The body is too large: the limit is %(size)d MB and %(values)d values. Send it in parts.")
        raise TooLargeError(message % {"size": MOST_BYTES >> 20, "values": MOST_VALUES})
    return content


def _too_deep() -> str:
    return _("Lists and objects are nested more than %(limit)d deep.") % {"limit": MOST_DEPTH}


def _inspect(value: Any, row: int | None, field: str | None, depth: int) -> None:
    if isinstance(value, str):
        if "\0" in value or (not value.isascii() and value.encode(errors="replace").decode() != value):
            raise InvalidDataError(Fault(_("Text may not hold a null character or half a surrogate pair."), field, row))
    elif isinstance(value, int | float):
        if abs(value) > 1e300 or math.isnan(value):
            raise InvalidDataError(Fault(_("Give a finite number."), field, row))
    elif depth >= MOST_DEPTH:
        raise ParseError(_too_deep())
    elif isinstance(value, dict):
        for name, inner in value.items():
            _inspect(name, row, field, depth)
            _inspect(inner, row, field or name, depth + 1)
    elif isinstance(value, list):
        for inner in value:
            _inspect(inner, row, field, depth + 1)
