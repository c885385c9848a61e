"""A book's figures as arrays with one entry for each line, and back to the plain numbers of a file."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from solvers.core.base import LARGEST_NUMBER
from solvers.cycle.arrays import Floats


def column(records: Sequence[object], name: str) -> Floats:
    """One attribute of each record. None becomes NaN."""
    return np.array(list(map(attrgetter(name), records)), dtype=float)


def rows(columns: Mapping[str, Sequence[Any]], onto: Sequence[dict[str, Any]] | None = None) -> list[dict[str, Any]]:
    """One record for each line, which starts as a copy of that line's record in `onto`."""
    first = next(iter(columns.values()))
    records = [{} for _ in first] if onto is None else list(map(dict.copy, onto))
    for name, values in columns.items():
        for record, value in zip(records, values, strict=True):
            record[name] = value
    return records


def rounded(amounts: Floats, digits: int) -> Floats:
    """Exactly as `round` has them. NumPy scales first, which can tip an amount that is very near a half."""
    scaled = amounts * 10.0**digits
    result = np.rint(scaled) / 10.0**digits
    doubtful = np.abs(scaled - np.floor(scaled) - 0.5) <= 1e-15 * np.abs(scaled)
    result[doubtful] = [round(amount, digits) for amount in amounts[doubtful].tolist()]
    return result


def money(amounts: Floats) -> list[float]:
    """As a problem file states it."""
    return rounded(np.clip(amounts, -LARGEST_NUMBER, LARGEST_NUMBER), 6).tolist()


def total(terms: Mapping[str, Floats]) -> Floats:
    first, *others = terms.values()
    return sum(others, first)
