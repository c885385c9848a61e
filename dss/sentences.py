"""The solvers' messages in the reader's language."""

from typing import Any

from django.utils.translation import gettext

from orders import formats
from solvers.errors import Message


def say(message: Message | dict[str, Any]) -> str:
    """Takes a message, or one stored with `as_json`."""
    stored = message.as_json() if isinstance(message, Message) else message
    fields = {
        name: formats.number(value, 4) if isinstance(value, float) else value
        for name, value in stored["fields"].items()
    }
    return gettext(stored["template"]).format(**fields)
