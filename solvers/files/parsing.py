"""The bytes of a JSON file to plain data, within stated limits."""

import json
from collections.abc import Iterable
from typing import Any

from solvers.core.errors import BadInputError
from solvers.files.limits import MOST_DEPTH, JSONLimits, LimitError, mark_repeated_key

Source = str | bytes | dict[str, Any]

FILE_LIMITS = JSONLimits(50 * 2**20, 2_000_000, most_entries=200_000)
LONGEST_QUOTE = 60
TOO_DEEP = f"lists and objects are nested more than {MOST_DEPTH} deep"


def parse_json(source: Source) -> dict[str, Any]:
    data = source if isinstance(source, dict) else _load(source)
    if not isinstance(data, dict):
        raise BadInputError("the file must hold one JSON object")
    try:
        return FILE_LIMITS.checked(data)
    except LimitError as error:
        raise BadInputError(_limit_fault(error)) from None


def path_of(place: Iterable[int | str]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{quoted(step)[1:-1]}" for step in place)
    return "".join(steps).removeprefix(".")


def quoted(text: str) -> str:
    """A user's text, short and safe to print."""
    short = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."
    return '"' + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in short) + '"'


def _load(source: str | bytes) -> Any:
    if len(source) > FILE_LIMITS.most_bytes:
        raise BadInputError(f"the file is larger than {FILE_LIMITS.most_bytes >> 20} MB")
    text = (source if isinstance(source, str) else _decode(source)).lstrip("\ufeff")
    if not text.strip():
        raise BadInputError("the file is empty")
    if FILE_LIMITS.has_too_many_values(text):
        raise BadInputError(f"the file holds more than {FILE_LIMITS.most_values:,} values")
    try:
        return json.loads(text, object_pairs_hook=mark_repeated_key)
    except json.JSONDecodeError as error:
        raise BadInputError(f"line {error.lineno}, column {error.colno}: not JSON: {_syntax_fault(error)}") from None
    except RecursionError:
        raise BadInputError(TOO_DEEP) from None
    except ValueError:
        raise BadInputError("the file holds a number with thousands of digits") from None


def _decode(content: bytes) -> str:
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        name = encoding.removesuffix("-sig").upper()
        raise BadInputError(f"line {line}: the text is not valid {name}; save the file as UTF-8") from None


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not rest:
        return "the file ends too soon"
    if rest[0] in "]}" and before.endswith(","):
        return f"a comma may not come before {rest[0]}"
    if rest.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    return f"{error.msg.removesuffix(' at')}, at {quoted(rest[:20].splitlines()[0])}"


def _limit_fault(error: LimitError) -> str:
    path = path_of(error.place) or "the file"
    match error.rule:
        case "depth":
            return f"{path_of(error.place[:3])}: {TOO_DEEP}"
        case "entries":
            return f"{path}: has more than {FILE_LIMITS.most_entries:,} entries"
        case "number":
            return f"{path}: must be a finite number, not {json.dumps(error.value)}"
        case "text":
            return f"{path}: {quoted(str(error.value))} holds half of a Unicode surrogate pair"
        case "repeated_key":
            return f"{path}: is given twice"
