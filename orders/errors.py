"""The two expected failures of a service. Pages show them as a message, and the API answers 400 and 409."""

from dataclasses import dataclass

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _


@dataclass(frozen=True)
class Fault:
    message: str
    field: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        row = None if self.row is None else _("row %(row)d") % {"row": self.row}
        place = ", ".join(filter(None, [row, self.field]))
        return f"{place}: {self.message}" if place else str(self.message)


class InvalidDataError(Exception):
    """The request cannot be right, whatever is stored. Nothing was changed."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__("\n".join(map(str, faults)))
        self.faults = list(faults)

    @classmethod
    def from_validation(cls, error: ValidationError, row: int | None = None) -> "InvalidDataError":
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return cls(
            *(
                Fault(message, None if field == NON_FIELD_ERRORS else field, row)
                for field, messages in by_field.items()
                for message in messages
            )
        )


class ConflictError(Exception):
    """The request is well formed, but what is stored forbids it now. Nothing was changed."""
