"""What an import would do, and what it did."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from orders.errors import ConflictError, Fault
from orders.spreadsheets.core.cells import tidy


class Difference(NamedTuple):
    field: str
    before: Any
    after: Any


class RowChange(NamedTuple):
    row: int
    record: Any
    differences: tuple[Difference, ...] = ()


@dataclass(frozen=True)
class ImportResult:
    created: int
    updated: int
    unchanged: int
    cancelled: int = 0
    warnings: tuple[Fault, ...] = ()
    left_out: int = 0  # by the user, in a preview


@dataclass
class Preview:
    created: list[RowChange] = field(default_factory=list)
    updated: list[RowChange] = field(default_factory=list)
    unchanged: list[RowChange] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    # Only an order book has these.
    missing: list[Any] = field(default_factory=list)
    new_parts: list[Any] = field(default_factory=list)
    new_customers: list[Any] = field(default_factory=list)
    refused_quotes: list[Fault] = field(default_factory=list)
    # The numbers of cancelled and closed rows that have no stored line, and too little to make one of.
    ignored: list[int] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        """The same for two previews that would make the same changes."""
        changes = [(row, _figures(record), str(differences)) for row, record, differences in self.created]
        changes += [(row, str(record), str(differences)) for row, record, differences in self.updated]
        others = [str(record) for record in self.missing + self.new_parts]
        return hashlib.sha256(repr((changes, others)).encode()).hexdigest()

    def result(self, cancelled: int = 0) -> ImportResult:
        unchanged = len(self.unchanged) + len(self.ignored)
        return ImportResult(len(self.created), len(self.updated), unchanged, cancelled, tuple(self.warnings))

    def require(self, fingerprint: str | None) -> None:
        if fingerprint is not None and fingerprint != self.fingerprint:
            raise ConflictError(
                _("The plant's data changed after this preview was made, so nothing was imported. Check it again.")
            )


def _figures(record: Any) -> str:
    return repr(_figures_of(record._meta.model)(record))


@cache
def _figures_of(model: Any) -> Callable[[Any], object]:
    return attrgetter(*(field.attname for field in model._meta.concrete_fields if field.name != "updated_at"))


def assign(record: Any, values: Mapping[str, Any]) -> list[Difference]:
    """Give the record the values that differ from its own."""
    differences = []
    for name, value in values.items():
        before = getattr(record, name, None)  # a new record has no related row yet
        if not _is_same(before, value):
            setattr(record, name, value)
            differences.append(Difference(name, before, value))
    return differences


def _is_same(stored: Any, given: Any) -> bool:
    """Equal, but for the last digits and the invisible characters that a trip through a spreadsheet loses."""
    if stored == given:
        return True
    if isinstance(stored, float) and isinstance(given, int | float):
        return math.isclose(stored, given, rel_tol=1e-13, abs_tol=1e-9)
    if isinstance(stored, dict) and isinstance(given, dict):
        return stored.keys() == given.keys() and all(_is_same(stored[key], given[key]) for key in stored)
    return isinstance(stored, str) and tidy(stored) == given
