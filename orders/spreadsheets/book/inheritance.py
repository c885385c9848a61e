"""Completes the lines of a grouped report where they are blank, or have a ditto mark, because a row above says it."""

import re
from collections import defaultdict
from itertools import pairwise

from django.utils.translation import gettext as _

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, as_text
from orders.spreadsheets.core.guard import DITTO, NULL
from orders.spreadsheets.recognition.records import RowClassifier, is_page_text

_OF_ORDER = (
    "customer",
    "due",
    "status",
    "priority",
    "ship_together",
    "partial",
    "quote",
    "price_currency",
    "cancelled_flag",
    "hold_flag",
)
_OF_PART = ("description", "alloy", "poured_kg", "net_kg", "pieces_per_mould", "scrap_pct", "weight_unit")
_OF_DELIVERY = frozenset(
    "quantity open_quantity max_quantity due revised_due delivered_quantity invoiced_quantity cancelled_quantity "  # noqa: SIM905
    "line_amount line_weight line_poured_kg line_net_kg closed_flag".split()
)
_DASHES = frozenset(["-", "--", "–", "—"])
_GROUPING = ("order", "customer", "part", "alloy", "due")


def could_be(key: str, cell: Cell) -> bool:
    """True if a cell that stands alone could be the order, part or customer, and is no remark."""
    text = as_text(cell)
    if not text or ":" in text or is_page_text(text):
        return False
    return key == "customer" or (bool(re.search(r"\d", text)) and text.count(" ") < 2 and len(text) < 40)


def without_dittos(table: Table, rows: list[Row]) -> list[Row]:
    indexes = [column.index for column in table.columns if column.target]
    texts = {cell for row in rows for cell in row.cells if isinstance(cell, str) and len(cell) < 14}
    dittos = set(filter(DITTO.fullmatch, texts))
    if not dittos:
        return rows
    completed, above, changed = [], Row(0, []), []
    for row in rows:
        changes = {index: above.at(index) for index in indexes if row.at(index) in dittos}
        changed += [row.number] if changes else []
        completed.append(row.with_cells(changes))
        if (
            numbers.readings(completed[-1].at(table.index("quantity")))
            and completed[-1].at(table.index("part")) is not None
        ):
            above = completed[-1]
    if changed:
        table.findings.guess(_("A ditto mark was read as the cell above it."), rows=changed)
    return completed


def without_nulls(table: Table, rows: list[Row]) -> list[Row]:
    """A database's word for an empty cell. Such a cell takes nothing from the rows above, so this comes after them."""
    texts = {cell for row in rows for cell in row.cells if isinstance(cell, str) and len(cell) < 7}
    nulls = set(filter(NULL.fullmatch, texts))
    # A dash among numbers is judged with its column, since in a balance it means 0.
    names = [table.index(key) for key in ("line", "customer", "description", "alloy", "quote") if table.column(key)]
    rows = (
        [row.with_cells({index: None for index in names if row.at(index) in _DASHES}) for row in rows]
        if texts & _DASHES
        else rows
    )
    if not nulls:
        return rows
    read = [column.index for column in table.columns if column.target]
    if emptied := [row.number for row in rows if any(row.at(index) in nulls for index in read)]:
        text = _("These words were read as empty cells: %(words)s.") % {"words": ", ".join(sorted(nulls))}
        table.findings.guess(text, rows=emptied)
    return [Row(row.number, [None if cell in nulls else cell for cell in row.cells]) for row in rows]


def inherit(table: Table, rows: list[Row], lines: set[int], classifier: RowClassifier) -> tuple[list[Row], list[Row]]:
    """The completed rows, and apart from them the parents: rows that only give values to those below."""
    keys = [column.index for column in table.columns if column.target in ("order", "customer", "part", "alloy")]
    if all(row.number in lines and None not in map(row.at, keys) for row in rows):
        return rows, []
    groups = _Groups(table, [row for row in rows if row.number in lines])
    parents = _parents(table, rows, lines, classifier)
    completed = []
    for row in rows:
        if row.number in parents:
            groups.start(row)
        else:
            # A line that lacks its quantity is reported, and still heads its group.
            is_line = row.number in lines or (
                could_be("part", row.at(groups.part)) and dates.looks_like_date(row.at(table.index("due")))
            )
            completed.append(groups.complete(row) if is_line else row)
    for index, numbers_filled in groups.filled.items():
        column = next(column for column in table.columns if column.index == index)
        if column.target in _GROUPING:
            text = _("Where %(column)s is blank, it was taken from the row above.") % {"column": column.label}
            table.findings.guess(text, column.target, numbers_filled)
    return completed, [row for row in rows if row.number in parents]


def _parents(table: Table, rows: list[Row], lines: set[int], classifier: RowClassifier) -> set[int]:
    """A parent has no quantity, or the sum of those below it, and fills a column that the next line leaves blank."""
    quantity, part, due = map(table.index, ("quantity", "part", "due"))
    keys = {key: table.index(key) for key in ("order", "customer", "part")}
    parents, following = set(), None
    sums = {"group": 0.0, "deliveries": 0.0}  # of the lines below, up to the next row that is no line, or has a part
    for row, count in zip(reversed(rows), reversed(table.figures(table.column("quantity"), rows)), strict=True):
        is_line = row.number in lines
        is_sum = bool(count) and count == sums["deliveries" if is_line else "group"] and row.at(due) is None
        if is_line and not is_sum:
            following = row
            sums["group"] += count or 0
            sums["deliveries"] = sums["deliveries"] + (count or 0) if row.at(part) is None else 0
            continue
        if following is None or classifier.is_page_part(row) or classifier.repeats_title(row):
            continue
        if not classifier.is_labelled_total(row) and (is_sum or row.at(quantity) is None):
            given = [key for key, index in keys.items() if could_be(key, row.at(index)) or (is_line and key == "part")]
            is_remark = ":" in as_text(row.filled()[0])
            # A row with a part is a line that lacks its quantity, unless only its deliveries follow.
            is_broken = row.at(part) is not None and (following.at(part) is not None or row.at(due) is not None)
            if not is_remark and not is_broken and any(following.at(keys[key]) is None for key in given):
                parents.add(row.number)
            elif is_sum and re.search(r"\(\d+\)$", as_text(row.filled()[0])):
                parents.add(row.number)  # Odoo heads a group with its name, its count and its sums
        sums = dict.fromkeys(sums, 0.0)
    return parents


class _Groups:
    def __init__(self, table: Table, lines: list[Row]) -> None:
        self.index = {column.target: column.index for column in table.columns if column.target}
        self.order, self.part, self.customer, self.line = map(table.index, ("order", "part", "customer", "line"))
        self.is_order_from_headings = any(column.name == "#order" for column in table.columns)
        self.above = Row(0, [])
        self.from_parent: dict[int, Cell] = {}
        self.is_after_parent = False
        self.filled: dict[int, list[int]] = defaultdict(list)
        shown_once = {key: _is_shown_once(lines, self.index[key]) for key in _GROUPING if key in self.index}
        self.is_order_grouped = shown_once.get("order", False)
        # A pivot table leaves blank its outer groups, which are its first columns.
        self.outer = []
        for key in sorted(shown_once, key=self.index.__getitem__):
            if not shown_once[key] or self.index[key] > self.order:
                break
            self.outer.append(key)

    def start(self, parent: Row) -> None:
        given = {
            index: cell
            for key, index in self.index.items()
            if (key == "due" or key not in _OF_DELIVERY) and (cell := parent.at(index)) is not None
        }
        given = {
            index: re.sub(r" \(\d+\)$", "", cell) if isinstance(cell, str) else cell for index, cell in given.items()
        }
        # A new parent replaces the last one of its own level and those within it, and keeps those around it.
        around = {}
        for index, cell in self.from_parent.items():
            if index in given:
                break
            around[index] = cell
        self.from_parent, self.is_after_parent = around | given, True

    def complete(self, row: Row) -> Row:
        for index in (self.order, self.part):
            if row.at(index) not in (None, self.from_parent.get(index, row.at(index))):
                self.from_parent = {}  # the line starts a group of its own
        changes = {index: cell for index, cell in self.from_parent.items() if row.at(index) is None}
        changes |= {
            index: cell
            for index in self._inherited(row.with_cells(changes))
            if index not in changes and row.at(index) is None and (cell := self.above.at(index)) is not None
        }
        for index in changes:
            self.filled[index].append(row.number)
        self.above, self.is_after_parent = row.with_cells(changes), False
        return self.above

    def _inherited(self, row: Row) -> list[int]:
        keys: list[str] = []
        for key in self.outer:
            if key == "order" or row.at(self.index[key]) is not None:
                break
            keys += [key, *_OF_PART] if key == "part" else [key]
        order, above = row.at(self.order), self.above
        is_same_customer = row.at(self.customer) in (None, above.at(self.customer))
        if not is_same_customer or order not in (None, above.at(self.order)):
            return self._indexes(keys)
        if self._is_further_delivery(row):
            keys += [key for key in self.index if key not in _OF_DELIVERY]
        elif order is not None:
            keys.append("customer")
        elif self.is_order_grouped and not _starts_again(row.at(self.line), above.at(self.line)):
            keys += ["order", *_OF_ORDER]
        return self._indexes(keys)

    def _is_further_delivery(self, row: Row) -> bool:
        """True for a row with a quantity and a date, and nothing that speaks of another part."""
        own = self._indexes(["line", "unit_price", *_OF_PART])
        is_alike = all(row.at(index) in (None, self.above.at(index)) for index in own)
        # Where every row names its order, a missing part is a slip, unless the line's number is repeated too.
        is_grouped = row.at(self.order) is None or self.order in self.from_parent or self.is_order_from_headings
        is_tied = is_grouped or row.at(self.line) is not None
        return row.at(self.part) is None and is_alike and is_tied and not self.is_after_parent

    def _indexes(self, keys: list[str]) -> list[int]:
        return [self.index[key] for key in keys if key in self.index]


def _is_shown_once(lines: list[Row], index: int) -> bool:
    """True if the column is blank more often than it repeats the row above, as it may after a page break."""
    cells = [row.at(index) for row in lines]
    return cells.count(None) > sum(one is not None and one == other for one, other in pairwise(cells))


def _starts_again(line: Cell, above: Cell) -> bool:
    """True if the line's number shows that it belongs to another order."""
    first, second = as_text(above), as_text(line)
    return first.isdecimal() and second.isdecimal() and float(second) < float(first)
