"""Request bodies: JSON within stated limits, holding nothing that a database would refuse."""

import json
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import JSONParser

from orders.errors import Fault, InvalidDataError
from solvers.files.limits import MOST_DEPTH, JSONLimits, LimitError

BODY_LIMITS = JSONLimits(30 * 2**20, 2_500_000, largest_number=1e300, allows_null_character=False)


class TooLargeError(APIException):
    status_code = 413


class LimitedJSONParser(JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        content = read_body(stream)
        try:
            data = json.loads(content)
            BODY_LIMITS.checked(data)
        except RecursionError:
            raise _refusal(LimitError("depth", ())) from None
        except LimitError as error:
            raise _refusal(error) from None
        except ValueError as error:
            raise ParseError(_("The body is not JSON in UTF-8: %(cause)s") % {"cause": error}) from None
        return data


def read_body(stream: Any) -> bytes:
    content: bytes = stream.read(BODY_LIMITS.most_bytes + 1)
    if len(content) > BODY_LIMITS.most_bytes or BODY_LIMITS.has_too_many_values(content):
        message = _("The body is too large: the limit is %(size)d MB and %(values)d values. Send it in parts.")
        raise TooLargeError(message % {"size": BODY_LIMITS.most_bytes >> 20, "values": BODY_LIMITS.most_values})
    return content


def _refusal(error: LimitError) -> Exception:
    if error.rule == "depth":
        return ParseError(_("Lists and objects are nested more than %(limit)d deep.") % {"limit": MOST_DEPTH})
    row = next((step + 1 for step in error.place[:1] if isinstance(step, int)), None)
    field = next((step for step in error.place if step and isinstance(step, str)), None)
    if error.rule == "number":
        return InvalidDataError(Fault(_("Give a finite number."), field, row))
    return InvalidDataError(Fault(_("Text may not hold a null character or half a surrogate pair."), field, row))
