"""Pydantic's findings in the words of a file's author: the path, the cause and the likely fix."""

import json
from bisect import bisect
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from typing import Any, get_args
from unicodedata import normalize

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from solvers.files.parsing import LONGEST_QUOTE, Place, path_of, quoted

NEIGHBOURS = 150
LEAST_LIKENESS = 0.5

WANTED = {
    "bool_type": "true or false",
    "dict_type": "an object",
    "float_type": "a number",
    "int_type": "a whole number",
    "list_type": "a list",
    "model_type": "an object",
    "string_type": "text in quotes",
}
CAUSES = {
    "finite_number": "must be a finite number, not {value}",
    "greater_than": "must be above {gt}, not {value}",
    "greater_than_equal": "must be {ge} or more, not {value}",
    "less_than": "must be below {lt}, not {value}",
    "less_than_equal": "must be at most {le}, not {value}",
    "literal_error": "must be {expected}, not {value}",
    "missing": "is missing",
    "string_too_short": "must not be empty",
    "too_long": "must have at most {max_length} entries, not {actual_length}",
    "too_short": "must have at least {min_length} entries, not {actual_length}",
}


def explain(model: type[BaseModel], data: dict[str, Any], errors: list[ErrorDetails]) -> Iterator[str]:
    """One fault for each place. A value that may take two forms fails as both, and only the nearer miss is told."""
    by_place: dict[Place, list[ErrorDetails]] = {}
    for error in errors:
        by_place.setdefault(_place(data, error), []).append(error)
    parents = {place[:length] for place in by_place for length in range(len(place))}
    for place, found in by_place.items():
        if nearer := [error for error in found if error["type"] not in WANTED]:
            yield f"{path_of(place)}: {_cause(model, place, nearer[0])}"
        elif place not in parents:
            yield f"{path_of(place)}: {_wrong_type(found)}"


def suggestion(value: str, known: Collection[str]) -> str:
    """`; did you mean "WCB"?`, or nothing if no name is close."""
    typed = _folded(value)
    names = sorted(known, key=str.casefold)
    # Among thousands of ids, comparing only the alphabetical neighbours keeps a refusal quick.
    middle = bisect(names, typed, key=str.casefold)
    near = names[max(0, middle - NEIGHBOURS) : middle + NEIGHBOURS]
    likeness, name = max(((_likeness(typed, name), name) for name in near), default=(0.0, ""))
    if likeness < LEAST_LIKENESS:
        return ""
    lookalike = normalize("NFKC", name) == normalize("NFKC", value)
    return f"; did you mean {quoted(name)}?" + (" It looks alike, but has other Unicode characters." * lookalike)


def _folded(text: str) -> str:
    return normalize("NFKC", text[:LONGEST_QUOTE]).strip().casefold()


def _likeness(typed: str, name: str) -> float:
    """Letters in common count beside letters in order, so that two swapped letters are the nearest miss."""
    matcher = SequenceMatcher(None, typed, _folded(name))
    return (2 * matcher.ratio() + matcher.quick_ratio()) / 3


def _place(data: Any, error: ErrorDetails) -> Place:
    """The error's location without the steps that name a branch of a union, which are not in the file."""
    place = []
    for step in error["loc"]:
        if (isinstance(data, dict) and step in data) or (isinstance(data, list) and isinstance(step, int)):
            place.append(step)
            data = data[step]  # type: ignore[index]
    return (*place, error["loc"][-1]) if error["type"] == "missing" else tuple(place)


def _wrong_type(errors: list[ErrorDetails]) -> str:
    wanted, value = dict.fromkeys(WANTED[error["type"]] for error in errors), errors[0]["input"]
    if "a number" in wanted and type(value) is int:
        return "is too large a number"
    return f"must be {' or '.join(wanted)}, not {_shown(value)}"


def _cause(model: type[BaseModel], place: Place, error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return "unknown field" + suggestion(str(place[-1]), _fields_at(model, place[:-1]))
    if error["type"] not in CAUSES:
        return error["msg"].removeprefix("Value error, ")
    limits = {
        name: limit.replace("'", '"') if isinstance(limit, str) else _shown(limit)
        for name, limit in error.get("ctx", {}).items()
    }
    return CAUSES[error["type"]].format(value=_shown(error["input"]), **limits)


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "an object"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = json.dumps(value, default=repr)
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."


def _fields_at(model: type[BaseModel], place: Place) -> Collection[str]:
    for step in place:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_records_in(model.model_fields[step].annotation), model)
    return model.model_fields


def _records_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for inner in get_args(annotation):
        yield from _records_in(inner)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
