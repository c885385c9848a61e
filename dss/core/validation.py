"""Checks data against a pydantic model, with faults in the reader's language. Pydantic's own are only in English."""

from functools import partial
from typing import Any, TypeVar

from django.utils.translation import gettext
from pydantic import BaseModel, ValidationError

from orders import formats
from orders.errors import Fault, InvalidDataError
from solvers.files.wording import sentence

ModelT = TypeVar("ModelT", bound=BaseModel)


def validated(model: type[ModelT], data: Any, *place: str) -> ModelT:
    """`place` is where `data` lies in the request."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        number = partial(formats.number, decimals=6)
        faults = (
            Fault(sentence(fault, gettext, number), ".".join(map(str, [*place, *fault["loc"]])))
            for fault in error.errors()
        )
        raise InvalidDataError(*faults) from None
