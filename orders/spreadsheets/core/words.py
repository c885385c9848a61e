"""Compares what people type without regard to case, accents, spacing and punctuation."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_LONGEST = 200


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text[:_LONGEST]) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain).casefold()))


def folded(text: str) -> str:
    return "".join(words_of(text))


def listed(names: str) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()]


def closest(text: str, known: Iterable[str]) -> str | None:
    """The known name that `text` is most likely a slip for."""
    by_fold = {folded(name): name for name in known}
    wanted = folded(text)
    near = get_close_matches(wanted, by_fold, n=1, cutoff=0.6)
    near = near or [name for name in by_fold if len(name) > 2 and name in wanted]
    return by_fold[near[0]] if near else None
