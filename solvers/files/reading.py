"""Plain data to a typed record, with every fault named by its path."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from pydantic import ValidationError

from solvers.core.base import Record
from solvers.core.errors import BadInputError
from solvers.files.parsing import quoted
from solvers.files.wording import explain, suggestion

RecordT = TypeVar("RecordT", bound=Record)

MOST_FAULTS = 50
# Listing more findings than this would take hundreds of megabytes.
MOST_FINDINGS = 100_000


def build(model: type[RecordT], data: dict[str, Any]) -> RecordT:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        if error.error_count() > MOST_FINDINGS:
            raise BadInputError(f"{error.error_count():,} fields are missing, unknown or wrong") from None
        raise refusal(explain(model, data, error.errors(include_url=False))) from None


def refusal(faults: Iterable[str]) -> BadInputError:
    """An error that lists the first faults, and says so if there are more."""
    first = list(islice(faults, MOST_FAULTS + 1))
    if len(first) > MOST_FAULTS:
        first[-1] = f"there are more faults than these {MOST_FAULTS}"
    return BadInputError(*first)


def unknown_id(path: str, noun: str, value: str, known: Collection[str]) -> Iterator[str]:
    """Yield a fault if `value` is not one of the `known` ids."""
    if value not in known:
        yield f"{path}: no {noun} {quoted(value)}{suggestion(value, known)}"


def duplicate_ids(path: str, ids: Iterable[str], suffix: str = ".id") -> Iterator[str]:
    first: dict[str, int] = {}
    for index, value in enumerate(ids):
        if first.setdefault(value, index) != index:
            yield f"{path}[{index}]{suffix}: duplicate id {quoted(value)}, already at {path}[{first[value]}]"


def wrong_length(path: str, values: object, periods: int) -> Iterator[str]:
    """Yield a fault if `values` is a list that has not one entry for each period."""
    if isinstance(values, list) and len(values) != periods:
        yield f"{path}: has {len(values)} numbers, but there are {periods} periods"
