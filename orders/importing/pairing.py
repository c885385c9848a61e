"""Finds the stored line that each row of an order book refers to."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from orders.importing.book_rows import BookRow
from orders.models import OrderLine

_LIKENESS = ("quantity", "open_quantity", "alloy", "description", "poured_kg", "net_kg", "unit_price", "status")


def pair_rows(rows: Sequence[BookRow], stored: Sequence[OrderLine]) -> dict[int, OrderLine]:
    """The stored line of each row that has one, by the row's number."""
    by_number = {(line.order, line.line): line for line in stored}
    pairs = {}
    unnumbered: dict[tuple[Any, ...], list[BookRow]] = defaultdict(list)
    for row in rows:
        values = row.values
        if "line" not in values:
            unnumbered[values["order"], values["part"], values["due"]].append(row)
        elif line := by_number.pop((values["order"], values["line"]), None):
            pairs[row.number] = line
    candidates: dict[tuple[Any, ...], list[OrderLine]] = defaultdict(list)
    for line in by_number.values() if unnumbered else ():
        candidates[line.order, line.part.code, line.due].append(line)
    for key, group in unnumbered.items():
        if key in candidates:
            pairs |= _pair_alike(group, candidates[key])
    return pairs


def _pair_alike(rows: list[BookRow], lines: list[OrderLine]) -> dict[int, OrderLine]:
    """Pairs rows of one order, part and due date by their values. Positions shift as lines are delivered."""
    lines = sorted(lines, key=lambda line: (line.state in ("cancelled", "delivered"), line.pk))
    pairs: dict[int, OrderLine] = {}
    tests: list[Callable[[BookRow], Iterable[str]]] = [
        lambda row: (key for key in _LIKENESS if key in row.values),
        lambda row: (key for key in ("quantity", "alloy") if key in row.values),
        lambda row: (),
    ]
    for compared in tests:
        by_keys: dict[tuple[str, ...], list[BookRow]] = defaultdict(list)
        for row in rows:
            if row.number not in pairs:
                by_keys[tuple(compared(row))].append(row)
        for keys in sorted(by_keys, key=len, reverse=True):
            taken = {line.pk for line in pairs.values()}
            pairs |= _pair_equal(by_keys[keys], [line for line in lines if line.pk not in taken], keys)
    return pairs


def _pair_equal(rows: list[BookRow], lines: list[OrderLine], keys: tuple[str, ...]) -> dict[int, OrderLine]:
    waiting: dict[tuple[Any, ...], deque[OrderLine]] = defaultdict(deque)
    for line in lines:
        waiting[tuple(line.erp_balance if key == "open_quantity" else getattr(line, key) for key in keys)].append(line)
    return {row.number: queue.popleft() for row in rows if (queue := waiting[tuple(row.values[key] for key in keys)])}
