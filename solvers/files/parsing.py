"""The bytes of a JSON file to plain data, within stated limits."""

import json
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from solvers.core.errors import BadInputError

Source = str | bytes | dict[str, Any]
Place = tuple[int | str, ...]

MOST_BYTES = 50 * 2**20
MOST_VALUES = 2_000_000
MOST_ENTRIES = 200_000
MOST_DEPTH = 20
LONGEST_QUOTE = 60
TOO_DEEP = f"lists and objects are nested more than {MOST_DEPTH} deep"


class _Repeated(dict[str, Any]):
    """An object that names a key twice. The parser cannot say where it is, so it is marked and reported later."""

    key: str


def parse_json(source: Source) -> dict[str, Any]:
    data = source if isinstance(source, dict) else _load(source)
    if not isinstance(data, dict):
        raise BadInputError("the file must hold one JSON object")
    return _plain(data, ())


def path_of(place: Iterable[int | str]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{quoted(step)[1:-1]}" for step in place)
    return "".join(steps).removeprefix(".")


def quoted(text: str) -> str:
    """A user's text, short and safe to print."""
    short = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."
    return '"' + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in short) + '"'


def _load(source: str | bytes) -> Any:
    if len(source) > MOST_BYTES:
        raise BadInputError(f"the file is larger than {MOST_BYTES >> 20} MB")
    text = (source if isinstance(source, str) else _decode(source)).lstrip("\ufeff")
    if not text.strip():
        raise BadInputError("the file is empty")
    # Counted before parsing, since a small file of tiny values takes many times its size in memory.
    if sum(map(text.count, ",[{")) > MOST_VALUES:
        raise BadInputError(f"the file holds more than {MOST_VALUES:,} values")
    try:
        return json.loads(text, object_pairs_hook=_object)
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


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) == len(pairs):
        return data
    repeated = _Repeated(data)
    repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeated


def _plain(value: Any, place: Place) -> Any:
    """A copy in which `2.0` is the whole number 2, as JSON makes no difference between them."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise BadInputError(f"{path_of(place)}: must be a finite number, not {json.dumps(value)}")
        return int(value) if value.is_integer() else value
    if isinstance(value, str):
        return _text(value, place)
    if not isinstance(value, dict | list | tuple):
        return value
    if len(place) >= MOST_DEPTH:
        raise BadInputError(f"{path_of(place[:3])}: {TOO_DEEP}")
    if len(value) > MOST_ENTRIES:
        raise BadInputError(f"{path_of(place) or 'the file'}: has more than {MOST_ENTRIES:,} entries")
    if isinstance(value, _Repeated):
        raise BadInputError(f"{path_of((*place, value.key))}: is given twice")
    if isinstance(value, dict):
        return {_text(str(key), place): _plain(entry, (*place, key)) for key, entry in value.items()}
    return [_plain(entry, (*place, index)) for index, entry in enumerate(value)]


def _text(text: str, place: Place) -> str:
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError:
            fault = f"{quoted(text)} holds half of a Unicode surrogate pair"
            raise BadInputError(f"{path_of(place) or 'the file'}: {fault}") from None
    return text
