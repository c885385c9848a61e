"""Patterns and flask sizes that limit a cycle's moulds, and how problem files state them.

Each is one more operation, of which a mould takes one minute, so that checkers and methods need no rule for them.
"""

from dataclasses import dataclass
from math import ceil
from typing import Any

from django.utils.translation import gettext as _

from solvers.core.errors import Message

# Each is longer than the code of an operation may be, so no id is ever that of one of the plant's own.
PATTERN, FLASK = "moulds that a cycle can make from pattern ", "moulds that a cycle can make in flask size "


@dataclass(frozen=True, slots=True)
class MouldLimit:
    """`code` is that of the pattern's part, or of the flask size."""

    is_pattern: bool
    code: str

    @classmethod
    def of(cls, operation: str) -> "MouldLimit | None":
        """What the operation of a problem file stands for, or None if it is one of the plant's operations."""
        if operation.startswith(PATTERN):
            return cls(True, operation.removeprefix(PATTERN))
        return cls(False, operation.removeprefix(FLASK)) if operation.startswith(FLASK) else None

    @property
    def name(self) -> str:
        return (_("Pattern %(code)s") if self.is_pattern else _("Flask size %(code)s")) % {"code": self.code}

    @property
    def cause(self) -> str:
        """The code by which programs are told that it holds a line back."""
        return "pattern_full" if self.is_pattern else "flasks_full"

    @property
    def one_more(self) -> str:
        if self.is_pattern:
            return _("One more mould from pattern %(code)s") % {"code": self.code}
        return _("One more mould in flask size %(code)s") % {"code": self.code}

    def exceeded_by(self, moulds: int) -> Message:
        if self.is_pattern:
            return Message("Pattern {code} would be over its moulds per cycle, by {n}.", code=self.code, n=moulds)
        return Message("Flask size {code} would be over its moulds per cycle, by {n}.", code=self.code, n=moulds)


def about_moulds(stored: dict[str, Any]) -> dict[str, Any]:
    """A stored message of the solvers. If it counts a mould limit's excess in minutes, one that counts moulds."""
    fields = stored["fields"]
    limit = MouldLimit.of(str(fields.get("operation") or fields.get("name")))
    return limit.exceeded_by(ceil(fields["excess"])).as_json() if limit and "excess" in fields else stored


def is_mould_limit(operation: str) -> bool:
    return operation.startswith((PATTERN, FLASK))
