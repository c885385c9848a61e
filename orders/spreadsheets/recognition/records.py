"""Tells rows of data from totals, repeated headers and page headers and footers.

A row is left out only on positive evidence, and the reader says which. A doubtful row counts as data, so that what is
wrong with it is reported.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import product

from django.utils.translation import gettext as _

from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, Unreadable, as_text
from orders.spreadsheets.core.columns import NUMERIC, ValueType
from orders.spreadsheets.core.faults import SheetFault
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.alignment import aligned_rows
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn

_TOTAL_WORDS = frozenset(
    ["total", "totals", "totais", "subtotal", "subtotals", "subtotais", "soma", "sum", "totalgeral", "average", "media"]
) | frozenset(["totales", "suma", "summe", "gesamt", "gesamtsumme", "zwischensumme", "totale", "totali", "subtotale"])
_WORDS_BESIDE_TOTAL = frozenset(
    "sub grand geral general do de da dos for of order orders pedido pedidos customer cliente page pagina "  # noqa: SIM905
    "line lines linha linhas item itens items report relatorio carteira "
    "del generale ordine auftrag kunde".split()
)
_PAGE_TEXT = re.compile(
    r"(?:page|pagina|pag|folha|seite|hoja) \d|(?:emitido|gerado|impresso|exportado|printed|generated|exported) |"
    r"fim d[oa] |end of |\d+ (?:rows?|records?|lines|registros?|linhas|itens)\b"
)
_RULE = re.compile(r"[-=_*+~`.| ]+|```\w+")
_ROUNDING = Decimal("0.05")

Sums = defaultdict[tuple[int, str], Decimal]  # by column and decimal mark


@dataclass
class Records:
    rows: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)  # those of the rows left out that add up others
    faults: list[SheetFault] = field(default_factory=list)


def find_records(layout: Layout, columns: list[FileColumn], rows: list[Row]) -> Records:
    """`rows` are those below the header, completed with what they take from the rows above them."""
    classifier = RowClassifier(layout, columns, rows)
    records = Records()
    for row in rows:
        if classifier.is_data(row):
            records.rows.append(row)
            classifier.since_total.append(row)
        else:
            records.left_out.append(row)
            if classifier.is_labelled_total(row) or row.number in classifier.sums:
                records.totals.append(row)
    if layout.grid.separator:
        written = {row.number: row for row in layout.below}
        aligned = aligned_rows([written[row.number] for row in records.rows], layout, records.faults)
        numbers_kept = {row.number for row in aligned}
        records.rows = [row for row in records.rows if row.number in numbers_kept]
    if stray := next((row for row in layout.above if classifier.is_plainly_data(row)), None):
        message = _("This row looks like data, but it lies above the header in row %(row)d. Keep to one table.")
        records.faults.append(SheetFault(message % {"row": layout.header_row.number}, stray.number))
    return records


def is_page_text(text: str) -> bool:
    return bool(_PAGE_TEXT.match(" ".join(words_of(text))))


def has_total_word(text: str) -> bool:
    return not _TOTAL_WORDS.isdisjoint(words_of(text))


def _shape(cell: Cell) -> str:
    return re.sub(r"\d+", "9", as_text(cell)[:100])


def _outline(row: Row) -> tuple[str, ...]:
    """The row's text with its digits masked, so that a title repeated on every page compares equal."""
    return tuple(_shape(folded(as_text(cell))) for cell in row.filled())


class RowClassifier:
    def __init__(self, layout: Layout, columns: list[FileColumn], rows: list[Row]) -> None:
        read = [(column.index, column.meaning.column) for column in columns if column.meaning]
        self.read = [index for index, _column in read]
        self.required = [index for index, column in read if column.required]
        self.amounts = [index for index, column in read if column.kind in NUMERIC]
        self.dates = [index for index, column in read if column.kind is ValueType.DATE]
        self.names = [index for index in self.required if index not in self.amounts]
        self.header = layout.header_row
        self.titles = {_outline(row) for row in layout.above}
        self.last = rows[-1] if rows else None
        complete = [row for row in rows[:500] if self._is_complete(row) and not self._repeats_header(row)]
        self.shapes = {index: {_shape(row.at(index)) for row in complete} for index in self.names}
        self.since_total: list[Row] = []
        self.sums: set[int] = set()  # the rows that were found to add up those above them
        self.running: Sums = defaultdict(Decimal)

    def is_plainly_data(self, row: Row) -> bool:
        return len(self.names) > 1 and self._is_complete(row) and self._has_figure(row) and self.has_amount(row)

    def is_page_part(self, row: Row) -> bool:
        """True for the header repeated, and for a line drawn across the page."""
        is_rule = len(self.required) > 1 and all(_RULE.fullmatch(as_text(cell)) for cell in row.filled())
        return is_rule or self._repeats_header(row)

    def is_shaped_like_data(self, row: Row, index: int) -> bool:
        return _shape(row.at(index)) in self.shapes.get(index, ())

    def repeats_title(self, row: Row) -> bool:
        return _outline(row) in self.titles and not self._has_figure(row)

    def is_data(self, row: Row) -> bool:
        if self.is_plainly_data(row):
            return True
        texts = [as_text(cell) for cell in row.filled()]
        if self.is_page_part(row):
            return False
        if self.is_labelled_total(row):
            if row is not self.last:
                self._close_group()
            return False
        if self._is_complete(row):
            return len(texts) > 1 or not is_page_text(texts[0])
        if self.repeats_title(row):
            return False
        if all(row.at(index) is None for index in self.read if index not in self.amounts):
            return any(row.at(index) is not None for index in self.amounts) and not self._is_sum(row)
        return self._is_broken_record(row, texts)

    def _is_complete(self, row: Row) -> bool:
        return all(row.at(index) is not None for index in self.required)

    def _has_figure(self, row: Row) -> bool:
        """True if a column of dates holds a date or, where none is required, a column of numbers a number."""
        if any(index in self.required for index in self.dates):
            return any(dates.looks_like_date(row.at(index)) for index in self.dates)
        return self.has_amount(row)

    def has_amount(self, row: Row) -> bool:
        return any(numbers.readings(row.at(index)) for index in self.amounts)

    def _repeats_header(self, row: Row) -> bool:
        return all(folded(as_text(row.at(index))) == folded(as_text(self.header.at(index))) for index in self.read)

    def is_labelled_total(self, row: Row) -> bool:
        """A customer may be called Total, so the row must also lack what identifies a record."""
        for index, cell in enumerate(row.cells):
            words = words_of(cell) if isinstance(cell, str) else ()
            if _TOTAL_WORDS.isdisjoint(words) or (index in self.names and re.fullmatch(r"\S*\d\S*", as_text(cell))):
                continue  # a code such as TOTAL-7 is no label
            is_plain = all(word in _TOTAL_WORDS or word in _WORDS_BESIDE_TOTAL or word.isdigit() for word in words)
            others = [row.at(other) for other in self.names if other != index]
            given = sum(other is not None and not _RULE.fullmatch(as_text(other)) for other in others)
            if not others:
                return is_plain and index in self.names and row is self.last
            if given == 0 or (is_plain and given == 1 < len(self.names) - 1):
                return True
        return False

    def _close_group(self) -> Sums:
        """The sums of the rows since the last total."""
        group: Sums = defaultdict(Decimal)
        for row, index in product(self.since_total, self.amounts):
            for mark, value in numbers.readings(row.at(index)).items():
                group[index, mark] += value
                self.running[index, mark] += value
        self.since_total = []
        return group

    def _is_sum(self, row: Row) -> bool:
        """True if a number in the row adds up its column, from the top or from the total before."""
        group = self._close_group()
        values = {
            (index, mark): value for index in self.amounts for mark, value in numbers.readings(row.at(index)).items()
        }
        if any(isinstance(row.at(index), Unreadable) for index in self.amounts) or (
            values and not any(values.values())
        ):
            return True  # formulas, as those filled down past the last record
        if any(
            value and abs(value - sums[place]) <= _ROUNDING
            for place, value in values.items()
            for sums in (group, self.running)
        ):
            self.sums.add(row.number)
        return row.number in self.sums

    def _is_broken_record(self, row: Row, texts: list[str]) -> bool:
        """For a row that lacks something required: true unless it reads as a remark."""
        if len(texts) == 1 and max(map(texts[0].count, ",;\t|")) >= max(3, len(self.read) - 2):
            return True  # a whole record in one cell
        if any(isinstance(row.at(index), Unreadable) for index in self.required):
            return True
        if any(self.is_shaped_like_data(row, index) for index in self.names if index not in self.dates):
            return True
        if texts[0].endswith(":") or any(map(is_page_text, texts)):
            return False
        given = sum(row.at(index) is not None for index in self.required)
        if self.has_amount(row):
            # A subtotal may be labelled with its customer alone.
            return given > 2 or len(self.names) < 2 or not self._is_sum(row)
        return given > 1 or (len(texts) > 1 and self._has_figure(row)) or len(self.required) < 2
