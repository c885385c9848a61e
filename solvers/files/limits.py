"""The limits on JSON from outside, for problem and plan files and for the bodies of REST requests."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

Place = tuple[int | str, ...]
Rule = Literal["depth", "entries", "number", "text", "repeated_key"]

MOST_DEPTH = 20


class LimitError(ValueError):
    """The value at `place` breaks a rule. The caller puts that into words for its own reader."""

    def __init__(self, rule: Rule, place: Place, value: object = None) -> None:
        super().__init__(rule, place)
        self.rule, self.place, self.value = rule, place, value


@dataclass(frozen=True)
class JSONLimits:
    most_bytes: int
    most_values: int
    most_entries: float = math.inf  # of one list or object
    largest_number: float = math.inf
    allows_null_character: bool = True

    def has_too_many_values(self, content: str | bytes) -> bool:
        """Counts before parsing, since a small text of tiny values takes many times its size in memory."""
        count = sum(map(content.count, ",[{")) if isinstance(content, str) else sum(map(content.count, b",[{"))
        return count > self.most_values

    def checked(self, value: Any, place: Place = ()) -> Any:
        """A copy of parsed JSON in which `2.0` is the whole number 2, as JSON has it. Raises LimitError."""
        if isinstance(value, str):
            return self._text(value, place)
        if isinstance(value, int | float):
            if abs(value) > self.largest_number or (isinstance(value, float) and not math.isfinite(value)):
                raise LimitError("number", place, value)
            return int(value) if isinstance(value, float) and value.is_integer() else value
        if not isinstance(value, dict | list | tuple):
            return value
        if len(place) >= MOST_DEPTH:
            raise LimitError("depth", place)
        if len(value) > self.most_entries:
            raise LimitError("entries", place)
        if isinstance(value, _RepeatedKey):
            raise LimitError("repeated_key", (*place, value.key))
        if isinstance(value, dict):
            return {self._text(str(key), place): self.checked(entry, (*place, key)) for key, entry in value.items()}
        return [self.checked(entry, (*place, index)) for index, entry in enumerate(value)]

    def _text(self, text: str, place: Place) -> str:
        has_half_pair = not text.isascii() and text.encode(errors="replace").decode() != text
        if has_half_pair or ("\0" in text and not self.allows_null_character):
            raise LimitError("text", place, text)
        return text


class _RepeatedKey(dict[str, Any]):
    key: str


def mark_repeated_key(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An `object_pairs_hook` that marks an object naming a key twice, for `checked` to refuse with its place."""
    data = dict(pairs)
    if len(data) == len(pairs):
        return data
    repeated = _RepeatedKey(data)
    repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeated
