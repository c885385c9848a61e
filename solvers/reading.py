"""JSON text to a typed record, with every fault named by its path."""

import difflib
import json
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

from pydantic import ValidationError

from solvers.base import Record
from solvers.errors import BadInputError

RecordT = TypeVar("RecordT", bound=Record)
Source = str | bytes | dict[str, Any]


def parse_json(source: Source) -> dict[str, Any]:
    try:
        data = source if isinstance(source, dict) else json.loads(source)
    except json.JSONDecodeError as error:
        raise BadInputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise BadInputError(f"not JSON: {error}") from None
    if not isinstance(data, dict):
        raise BadInputError("the file must hold one JSON object")
    return data


def build(model: type[RecordT], data: dict[str, Any]) -> RecordT:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise BadInputError(*(f"{_path(fault['loc'])}: {fault['msg']}" for fault in error.errors())) from None


def _path(location: Iterable[int | str]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")


def unknown_id(path: str, noun: str, value: str, known: Collection[str]) -> Iterator[str]:
    """Yield a fault if `value` is not one of the `known` ids."""
    if value not in known:
        close = difflib.get_close_matches(value, known, n=1, cutoff=0.5)
        yield f'{path}: no {noun} "{value}"' + (f'; did you mean "{close[0]}"?' if close else "")


def duplicate_ids(path: str, ids: Iterable[str], suffix: str = ".id") -> Iterator[str]:
    first: dict[str, int] = {}
    for index, value in enumerate(ids):
        if first.setdefault(value, index) != index:
            yield f'{path}[{index}]{suffix}: duplicate id "{value}", already at {path}[{first[value]}]'


def wrong_length(path: str, values: object, periods: int) -> Iterator[str]:
    """Yield a fault if `values` is a list that has not one entry for each period."""
    if isinstance(values, list) and len(values) != periods:
        yield f"{path}: has {len(values)} numbers, but there are {periods} periods"
