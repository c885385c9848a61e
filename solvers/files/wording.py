"""Pydantic's errors in plain words: `explain` for the author of a file, and `sentence` for pages and REST."""

import json
import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterator
from difflib import SequenceMatcher
from typing import Any, NamedTuple, get_args
from unicodedata import normalize

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from solvers.files.limits import Place
from solvers.files.parsing import LONGEST_QUOTE, path_of, quoted

NEIGHBOURS = 150
LEAST_LIKENESS = 0.5


def gettext_noop(text: str) -> str:
    """Marks a text for the translation catalogue."""
    return text


class Wording(NamedTuple):
    phrase: str  # follows a path in a file, in English
    sentence: str = gettext_noop("This value is not allowed.")  # stands alone on a page or in REST, translated


# Both tables are by pydantic's name for the error. This one has the type that was wanted.
WANTED = {
    "bool_type": Wording("true or false"),
    "dict_type": Wording("an object", gettext_noop("Give an object.")),
    "float_type": Wording("a number", gettext_noop("Give a number.")),
    "int_type": Wording("a whole number", gettext_noop("Give a whole number.")),
    "list_type": Wording("a list", gettext_noop("Give a list.")),
    "model_type": Wording("an object", gettext_noop("Give an object.")),
    "string_type": Wording("text in quotes", gettext_noop("Give this as text.")),
}
CAUSES = {
    "extra_forbidden": Wording("unknown field", gettext_noop("There is no such field.")),
    "finite_number": Wording("must be a finite number, not {value}", gettext_noop("Give a finite number.")),
    "greater_than": Wording("must be above {gt}, not {value}"),
    "greater_than_equal": Wording("must be {ge} or more, not {value}", gettext_noop("Give %(ge)s or more.")),
    "less_than": Wording("must be below {lt}, not {value}"),
    "less_than_equal": Wording("must be at most {le}, not {value}", gettext_noop("Give %(le)s or less.")),
    "literal_error": Wording("must be {expected}, not {value}", gettext_noop("Choose one of: %(names)s.")),
    "missing": Wording("is missing", gettext_noop("This field is required.")),
    "string_too_long": Wording("{message}", gettext_noop("Give at most %(max_length)s characters.")),
    "string_too_short": Wording("must not be empty"),
    "too_long": Wording("must have at most {max_length} entries, not {actual_length}"),
    "too_short": Wording("must have at least {min_length} entries, not {actual_length}"),
}
OTHER_CAUSE = Wording("{message}")


def sentence(error: ErrorDetails, translate: Callable[[str], str], show_number: Callable[[float], str]) -> str:
    """One error as a sentence that stands alone, in the language and number style that the two functions give."""
    # Outside strict mode, a value of the wrong type fails as `int_parsing`, `int_from_float` and the like.
    name = re.sub(r"^(dict|float|int|list|model)_.*", r"\1_type", error["type"])
    context = error.get("ctx", {})
    fields = {key: show_number(limit) for key, limit in context.items() if isinstance(limit, int | float)}
    fields["names"] = context.get("expected", "").replace(" or ", ", ").replace("'", "")
    return translate((WANTED.get(name) or CAUSES.get(name, OTHER_CAUSE)).sentence) % fields


def explain(model: type[BaseModel], data: dict[str, Any], errors: list[ErrorDetails]) -> Iterator[str]:
    """One fault for each place. A value that fails both forms of a union is reported for the closer one."""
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
    wanted, value = dict.fromkeys(WANTED[error["type"]].phrase for error in errors), errors[0]["input"]
    if "a number" in wanted and type(value) is int:
        return "is too large a number"
    return f"must be {' or '.join(wanted)}, not {_shown(value)}"


def _cause(model: type[BaseModel], place: Place, error: ErrorDetails) -> str:
    phrase = CAUSES.get(error["type"], OTHER_CAUSE).phrase
    if error["type"] == "extra_forbidden":
        return phrase + suggestion(str(place[-1]), _fields_at(model, place[:-1]))
    limits = {
        name: limit.replace("'", '"') if isinstance(limit, str) else _shown(limit)
        for name, limit in error.get("ctx", {}).items()
    }
    return phrase.format_map(
        limits | {"value": _shown(error["input"]), "message": error["msg"].removeprefix("Value error, ")}
    )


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
