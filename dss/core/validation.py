"""Checks data against a pydantic model, with faults in the reader's language. Pydantic's own are only in English."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel, ValidationError

from orders import formats
from orders.errors import Fault, InvalidDataError

ModelT = TypeVar("ModelT", bound=BaseModel)

# By the start of pydantic's name for the fault.
SENTENCES = {
    "missing": _("This field is required."),
    "extra_forbidden": _("There is no such field."),
    "greater_than_equal": _("Give %(ge)s or more."),
    "less_than_equal": _("Give %(le)s or less."),
    "literal_": _("Choose one of: %(names)s."),
    "string_too_long": _("Give at most %(max_length)s characters."),
    "string_type": _("Give this as text."),
    "finite_number": _("Give a finite number."),
    "float_": _("Give a number."),
    "int_": _("Give a whole number."),
    "list_": _("Give a list."),
    "dict_": _("Give an object."),
    "model_": _("Give an object."),
}
OTHERWISE = _("This value is not allowed.")


def validated(model: type[ModelT], data: Any, *place: str) -> ModelT:
    """`place` is where `data` lies in the request."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = (Fault(_sentence(fault), ".".join(map(str, [*place, *fault["loc"]]))) for fault in error.errors())
        raise InvalidDataError(*faults) from None


def _sentence(fault: Mapping[str, Any]) -> str:
    sentence = next((text for start, text in SENTENCES.items() if fault["type"].startswith(start)), OTHERWISE)
    context = fault.get("ctx", {})
    limits = {name: formats.number(value, 6) for name, value in context.items() if isinstance(value, int | float)}
    names = context.get("expected", "").replace(" or ", ", ").replace("'", "")
    return str(sentence) % (limits | {"names": names})
