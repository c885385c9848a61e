"""Finds the stored line that each row of an order book refers to, so that a row sent again never adds demand.

Rows are `complete` when they are an export of the whole book, as an uploaded file is. A stored line that such rows lack
may be among them under another number. Other rows may be only what has changed, so less is inferred from them.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from orders.importing.book_rows import BookRow
from orders.models import OrderLine

_LIKENESS = ("quantity", "open_quantity", "alloy", "description", "poured_kg", "net_kg", "unit_price", "status")
_PADDED = re.compile(r"0*(\d+?)(?:[.,]0+)?", re.ASCII)
_DELIVERY = re.compile(r"(.+)/\d+")

Groups = Iterable[tuple[list[BookRow], list[OrderLine]]]


@dataclass
class Pairing:
    lines: dict[int, OrderLine] = field(default_factory=dict)  # by the row's number
    renumbered: set[int] = field(default_factory=set)  # the rows whose lines take the row's line number
    deliveries: set[int] = field(default_factory=set)  # the rows that are one of several deliveries of a line number


def plain_number(text: str) -> str:
    """An order's or line's number without what a spreadsheet adds or drops: 01 and 1.0 are both 1."""
    found = _PADDED.fullmatch(text)
    return found[1] if found else text.casefold()


def pair_rows(rows: Sequence[BookRow], stored: Sequence[OrderLine], *, complete: bool, by_number: bool) -> Pairing:
    """With `by_number`, a row that has a line number can only mean the line of that number."""
    matcher = _Matcher(rows, stored, complete=complete)
    matcher.pair_numbers(lambda row, line: by_number or row.is_read_back or _agrees(row, line, in_date=complete))
    if complete:
        matcher.pair_deliveries()
    if not by_number:
        matcher.pair_renumbered()
    matcher.pair_numbers(matcher.may_take_over)
    matcher.pair_by_content(lambda row: "line" not in row.values, lambda line: True)
    return matcher.pairing


def stored_spellings(rows: Sequence[BookRow], stored: Sequence[OrderLine]) -> dict[str, str]:
    """For each order that seems new only because it has lost or gained zeros, the stored order's number."""
    sent, known = {row.values["order"] for row in rows}, {line.order for line in stored}
    absent = {(plain_number(line.order), line.part.code): line.order for line in stored if line.order not in sent}
    new = (row.values for row in rows if row.values["order"] not in known) if absent else ()
    twins = {
        values["order"]: twin for values in new if (twin := absent.get((plain_number(values["order"]), values["part"])))
    }
    claims = Counter(twins.values())
    return {order: twin for order, twin in twins.items() if claims[twin] == 1}


def is_open(line: OrderLine) -> bool:
    return line.state not in ("cancelled", "delivered")


def _is_started(line: OrderLine) -> bool:
    return bool(line.delivered or line.in_progress)


def _agrees(row: BookRow, line: OrderLine, *, in_date: bool = False) -> bool:
    return bool(row.values["part"] == line.part.code and (not in_date or row.values["due"] == line.due))


def first_delivery(number: str) -> str:
    """The reader numbers several deliveries of line 10 as 10, 10/2, 10/3."""
    found = _DELIVERY.fullmatch(number)
    return found[1] if found else number


class _Matcher:
    """Each step pairs some of the rows and lines that the steps before it left."""

    def __init__(self, rows: Sequence[BookRow], stored: Sequence[OrderLine], *, complete: bool) -> None:
        self.all_rows, self.stored, self.complete = rows, stored, complete
        self.rows = {row.number: row for row in rows}
        self.lines = {line.pk: line for line in stored}
        self.pairing = Pairing()

    def _pair(self, row: BookRow, line: OrderLine) -> None:
        self.pairing.lines[row.number] = line
        del self.rows[row.number], self.lines[line.pk]

    def _groups(self, of_row: Callable[[BookRow], Hashable], of_line: Callable[[OrderLine], Hashable]) -> Groups:
        """The rows and lines that share a key. A key of None leaves one out."""
        rows: dict[Hashable, list[BookRow]] = defaultdict(list)
        for row in self.rows.values() if self.lines else ():
            if (key := of_row(row)) is not None:
                rows[key].append(row)
        lines: dict[Hashable, list[OrderLine]] = defaultdict(list)
        for line in self.lines.values() if rows else ():
            if (key := of_line(line)) in rows:
                lines[key].append(line)
        return [(rows[key], group) for key, group in lines.items()]

    def pair_numbers(self, accepts: Callable[[BookRow, OrderLine], bool]) -> None:
        """Pairs equal line numbers, and then those that differ only by their zeros."""
        rows = [row for row in self.rows.values() if "line" in row.values]
        sent = {(row.values["order"], row.values["line"]) for row in rows}
        exact = {(line.order, line.line): line for line in self.lines.values()}
        for row in rows:
            if (line := exact.get((row.values["order"], row.values["line"]))) and accepts(row, line):
                self._pair(row, line)
        rows = [
            row for row in rows if row.number in self.rows and (row.values["order"], row.values["line"]) not in exact
        ]
        loose = {
            (order, plain_number(number)): line
            for (order, number), line in exact.items()
            if rows and (order, number) not in sent
        }
        for row in rows:
            line = loose.get((row.values["order"], plain_number(row.values["line"])))
            if line and line.pk in self.lines and accepts(row, line):
                self._pair(row, line)

    def may_take_over(self, row: BookRow, line: OrderLine) -> bool:
        """False if the line's counts would pass to other work, only because that has come by the same number."""
        if row.number in self.pairing.deliveries:
            return is_open(line) and not _is_started(line)
        return not (line.numbered_here and _is_started(line)) or _agrees(row, line)

    def pair_renumbered(self) -> None:
        """Pairs numbered rows with lines that were numbered here, or that an export has numbered afresh."""
        before = set(self.pairing.lines)
        self.pair_by_content(lambda row: "line" in row.values, lambda line: line.numbered_here, moves=self.complete)
        shifted = self._orders_numbered_afresh() if self.complete else set()
        for rows, lines in self._groups(
            lambda row: (
                (row.values["order"], row.values["part"], row.values["due"], row.values.get("quantity"))
                if "line" in row.values and row.values["order"] in shifted
                else None
            ),
            lambda line: (line.order, line.part.code, line.due, line.quantity) if is_open(line) else None,
        ):
            self._pair_alike(rows, lines)
        self.pairing.renumbered = self.pairing.lines.keys() - before

    def _orders_numbered_afresh(self) -> set[str]:
        """The orders that would both gain a line and lose an open one, as when a row counter stands for the line."""
        sent = {
            (row.values["order"], plain_number(row.values["line"]))
            for row in self.rows.values()
            if "line" in row.values
        }
        kept = {(line.order, plain_number(line.line)): line for line in self.lines.values()} if sent else {}
        gaining = {order for order, number in sent - kept.keys() if not _DELIVERY.fullmatch(number)}
        return gaining & {key[0] for key, line in kept.items() if key not in sent and is_open(line)}

    def pair_deliveries(self) -> None:
        """Pairs the deliveries of one line number by date, since 10/2 becomes 10 once the first is delivered."""
        numbers = [(line.order, line.line) for line in self.stored if "/" in line.line]
        numbers += [
            (row.values["order"], row.values["line"]) for row in self.all_rows if "/" in row.values.get("line", "")
        ]
        if split := {(order, first_delivery(number)) for order, number in numbers}:
            self.pairing.deliveries = {
                row.number
                for row in self.all_rows
                if (row.values["order"], first_delivery(row.values.get("line", ""))) in split
            }
            self.pair_by_content(
                lambda row: row.number in self.pairing.deliveries,
                lambda line: (line.order, first_delivery(line.line)) in split,
                within=first_delivery,
            )

    def pair_by_content(
        self,
        takes_row: Callable[[BookRow], bool],
        takes_line: Callable[[OrderLine], bool],
        *,
        within: Callable[[str], str] = lambda number: "",
        moves: bool = True,
    ) -> None:
        """Pairs by order, part and due date, and then where only the date has moved."""

        def of_row(row: BookRow) -> tuple[str, str, str]:
            return row.values["order"], row.values["part"], within(row.values.get("line", ""))

        def of_line(line: OrderLine) -> tuple[str, str, str]:
            return line.order, line.part.code, within(line.line)

        for rows, lines in self._groups(
            lambda row: (of_row(row), row.values["due"]) if takes_row(row) else None,
            lambda line: (of_line(line), line.due) if takes_line(line) else None,
        ):
            self._pair_alike(rows, lines)
        groups = self._groups(
            lambda row: of_row(row) if moves and takes_row(row) else None,
            lambda line: of_line(line) if takes_line(line) and is_open(line) else None,
        )
        kept = (
            {of_line(line): line for line in sorted(self.pairing.lines.values(), key=lambda line: line.due)}
            if groups
            else {}
        )
        for rows, lines in groups:
            self._pair_moved(rows, lines, kept.get(of_line(lines[0])))

    def _pair_moved(self, rows: list[BookRow], lines: list[OrderLine], last_kept: OrderLine | None) -> None:
        """Pairs rows of one order and part, in order of date, with the lines from which only their dates differ."""
        if not self.complete and (len(rows), len(lines)) != (1, 1):
            return
        rows = sorted(rows, key=lambda row: row.values["due"])
        lines = sorted(lines, key=lambda line: line.due)
        # In a schedule of call-offs the earliest drops out once it is made, and a further one is added at the end.
        last_due = max(lines[-1].due, last_kept.due if last_kept else lines[-1].due)
        waiting: dict[tuple[int, Any], deque[OrderLine]] = defaultdict(deque)
        for line in lines:
            if not (_is_started(line) and line.due < last_due < rows[0].values["due"]):
                waiting[line.quantity, line.alloy].append(line)
        for row in rows:
            if queue := waiting[row.values.get("quantity", lines[0].quantity), row.values.get("alloy", lines[0].alloy)]:
                self._pair(row, queue.popleft())

    def _pair_alike(self, rows: list[BookRow], lines: list[OrderLine]) -> None:
        """Pairs rows of one order, part and due date by their values. Positions shift as lines are delivered."""
        lines = sorted(lines, key=lambda line: (not is_open(line), line.pk))
        for compared in (_LIKENESS, ("quantity", "alloy"), ()):
            by_keys: dict[tuple[str, ...], list[BookRow]] = defaultdict(list)
            for row in rows:
                if row.number in self.rows:
                    by_keys[tuple(key for key in compared if key in row.values)].append(row)
            for keys in sorted(by_keys, key=len, reverse=True):
                self._pair_equal(by_keys[keys], [line for line in lines if line.pk in self.lines], keys)

    def _pair_equal(self, rows: list[BookRow], lines: list[OrderLine], keys: tuple[str, ...]) -> None:
        waiting: dict[tuple[Any, ...], deque[OrderLine]] = defaultdict(deque)
        for line in lines:
            values = tuple(line.erp_balance if key == "open_quantity" else getattr(line, key) for key in keys)
            waiting[values].append(line)
        for row in rows:
            if queue := waiting[tuple(row.values[key] for key in keys)]:
                self._pair(row, queue.popleft())
