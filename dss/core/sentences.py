"""The solvers' messages in the reader's language."""

import re
from typing import Any

from django.utils.translation import gettext

from dss.core.mould_limits import about_moulds
from orders import formats
from solvers.core.errors import Message

# A plant names each period of its problems by the date, followed by any shift.
PERIOD_FIELDS = ("period", "earliest")
FIRST_DATE = re.compile(r"^\d{4}-\d\d-\d\d")
WEIGHT_FIELD = re.compile(r"\{(\w+)\} kg\b(?!/)")
# These fields name a weight that is over a limit, and must not be rounded down to it.
OVER_LIMIT_FIELDS = ("excess", "load", "mould", "weight")


def say(message: Message | dict[str, Any]) -> str:
    """Takes a message, or one stored with `as_json`."""
    stored = about_moulds(message.as_json() if isinstance(message, Message) else message)
    fields = {name: _shown(name, value) for name, value in stored["fields"].items()}
    template = gettext(stored["template"])
    for name in WEIGHT_FIELD.findall(template):
        fields[name] = formats.weight(stored["fields"][name], up=name in OVER_LIMIT_FIELDS)
    return WEIGHT_FIELD.sub(r"{\1}", template).format(**fields)


def _shown(name: str, value: Any) -> Any:
    if isinstance(value, float):
        return formats.number(value, 4)
    if name in PERIOD_FIELDS:
        return FIRST_DATE.sub(lambda found: formats.day(found[0]), str(value))
    return value
