"""Reads a table from a file, given the specification of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders.spreadsheets import book
from orders.spreadsheets.core.cells import Row, as_text, excerpt
from orders.spreadsheets.core.columns import Specification, ValueType
from orders.spreadsheets.core.faults import Cause, Guess, LeftOutRow, Question, SheetFault
from orders.spreadsheets.core.findings import Findings
from orders.spreadsheets.core.inputs import Corrections, Known
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.files.grids import read_grids
from orders.spreadsheets.recognition.conventions import infer_conventions
from orders.spreadsheets.recognition.date_columns import with_plain_dates
from orders.spreadsheets.recognition.entries import MAX_FAULTS, Entry, read_entries
from orders.spreadsheets.recognition.headers import Vocabulary
from orders.spreadsheets.recognition.matching import FileColumn, file_columns, match_columns, missing_columns
from orders.spreadsheets.recognition.records import find_records
from orders.spreadsheets.recognition.sample import Sample
from orders.spreadsheets.recognition.sheet_choice import SHEET, choose_sheet

__all__ = ["MAX_FAULTS", "SHEET", "Reading", "read_table"]

_LISTED_ROWS = 10


@dataclass
class Reading:
    """What was read. The rows may be used only when it `is_valid`; until then they lack their bad cells."""

    sheet: str = ""
    header_row: int = 0
    columns: list[FileColumn] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)  # the columns that the file has: their keys, or `prefix:entry`
    rows: list[dict[str, Any]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    faults: list[SheetFault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    left_out: list[LeftOutRow] = field(default_factory=list)
    omissions: str = ""  # the note that sums up `left_out`, for a page that lists those rows and needs no such note
    checks: list[str] = field(default_factory=list)  # the file's own sums that agree with what was read

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if question.answer is None]

    @property
    def is_valid(self) -> bool:
        return not self.faults and not self.open_questions

    def title_of(self, target: str) -> str:
        """How the file names the column that holds `target`."""
        titles = (column.title for column in self.columns if column.meaning and column.meaning.target == target)
        return next(titles, target)


def read_table(
    content: bytes,
    specification: Specification,
    *,
    answers: Mapping[str, str] | None = None,
    chosen: Mapping[str, str] | None = None,
    known: Known | None = None,
    corrections: Corrections | None = None,
) -> Reading:
    """Read a workbook, web page or text. Raises SheetError if the file holds no table; lesser faults are all collected.

    `answers` are to the questions of an earlier reading, by key. `chosen` overrules the matching: it maps the `name`
    of a file's column to a column's key, to `prefix:entry`, or to "" to leave it out.
    """
    findings, vocabulary = Findings(answers or {}), Vocabulary(specification, chosen or {})
    layout = choose_sheet(read_grids(content, vocabulary.score), vocabulary, findings)
    reading = Reading(layout.grid.name, layout.header_row.number, file_columns(layout), notes=list(layout.grid.notes))
    reading.questions, reading.guesses, reading.checks = findings.questions, findings.guesses, findings.checks
    is_sheet_open = any(question.key == SHEET for question in reading.open_questions)
    table = book.Table(layout, reading.columns, vocabulary, Sample(layout), known or Known(), findings)
    if specification.is_order_book:
        reading.faults = book.judge_columns(table)
        rows, headings = book.complete_rows(table)
    else:
        reading.faults = match_columns(reading.columns, layout, vocabulary, table.sample.doubt)
        rows, headings = layout.below, []
    reading.faults += missing_columns(reading.columns, specification, layout)
    reading.targets = [column.meaning.target for column in reading.columns if column.meaning]
    if not reading.faults and not is_sheet_open:
        _read_rows(table, rows, headings, corrections or Corrections(), reading)
    return reading


def _read_rows(
    table: book.Table, rows: list[Row], headings: list[Row], corrections: Corrections, reading: Reading
) -> None:
    layout, columns, findings, specification = table.layout, table.columns, table.findings, table.specification
    records = find_records(layout, columns, rows)
    left_out = set(corrections.left_out)
    reading.faults += [fault for fault in records.faults if fault.row not in left_out]
    if not records.rows and not records.faults:
        reading.faults.append(SheetFault(_("There are no rows of data below the header."), reading.header_row))
    rows, unwanted = _split_unwanted(records.rows, columns, corrections)
    shifted = {fault.row for fault in records.faults} & left_out
    unwanted += [row for row in layout.below if row.number in shifted]
    if specification.is_order_book:
        rows = book.prepare_cells(table, rows)
    for column in columns:
        if column.meaning and column.meaning.column.kind is ValueType.DATE:
            rows = with_plain_dates(rows, column, layout, findings)
    inference = infer_conventions(layout, columns, rows, findings.answers)
    findings.questions += inference.questions
    reading.notes += inference.notes
    entries = read_entries(rows, columns, layout.grid, inference.conventions, table.known.time_zone, findings)
    for entry in entries:
        if entry.number in corrections.cells:
            entry.apply_typed(corrections.cells[entry.number], specification)
    if specification.is_order_book:
        book.settle_entries(table, entries, records, inference.mark)
    _keep(entries, specification, reading)
    unwanted += [entry.row for entry in entries if entry.is_left_out]
    others = sorted(records.left_out + headings, key=lambda row: row.number)
    reading.left_out = [_left_out(row, columns, by_user=True) for row in unwanted]
    reading.left_out += [_left_out(row, columns, by_user=False) for row in others]
    reading.left_out.sort(key=lambda row: row.row)
    _note_omissions(others, reading)


def _split_unwanted(
    rows: list[Row], columns: list[FileColumn], corrections: Corrections
) -> tuple[list[Row], list[Row]]:
    """The rows to read, and those that the user left out."""
    texts = {
        column.index: set(map(folded, corrections.left_out_texts[column.target])) - {""}
        for column in columns
        if column.target in corrections.left_out_texts
    }
    numbers = set(corrections.left_out)
    for index, unwanted in texts.items():
        numbers |= {row.number for row in rows if folded(as_text(row.at(index))) in unwanted}
    return [row for row in rows if row.number not in numbers], [row for row in rows if row.number in numbers]


def _keep(entries: list[Entry], specification: Specification, reading: Reading) -> None:
    for entry in entries:
        if not entry.is_left_out:
            reading.rows.append(entry.values)
            reading.row_numbers.append(entry.number)
            reading.faults += entry.faults
    given = {key for row in reading.rows for key in row} - set(reading.targets)
    reading.targets += [column.key for column in specification.columns if column.key in given and not column.prefix]
    _find_repeats(specification, reading)
    reading.faults.sort(key=lambda fault: fault.row or 0)


def _text_of(row: Row) -> str:
    return excerpt(" ".join(map(as_text, row.filled())))


def _left_out(row: Row, columns: list[FileColumn], *, by_user: bool) -> LeftOutRow:
    if not by_user:
        return LeftOutRow(row.number, _text_of(row), _("A total, heading, title or remark"))
    cells = {column.target: text for column in columns if column.meaning and (text := as_text(row.at(column.index)))}
    return LeftOutRow(row.number, _text_of(row), _("Left out by you"), True, cells)


def _find_repeats(specification: Specification, reading: Reading) -> None:
    first_seen: dict[tuple[Any, ...], int] = {}
    for number, row in zip(reading.row_numbers, reading.rows, strict=True):
        identity = tuple(row.get(key) for key in specification.identity)
        if identity and None not in identity and first_seen.setdefault(identity, number) != number:
            names = ", ".join(f"{key} {excerpt(str(row[key]))}" for key in specification.identity)
            message = _("%(names)s appears twice, in rows %(first)d and %(second)d.")
            reading.faults.append(
                SheetFault(
                    message % {"names": names, "first": first_seen[identity], "second": number},
                    number,
                    reading.title_of(specification.identity[-1]),
                    specification.identity[-1],
                    Cause.REPEATED,
                    excerpt(str(identity[-1])),
                )
            )


def _note_omissions(left_out: list[Row], reading: Reading) -> None:
    if unread := [column.title for column in reading.columns if not column.target and column.samples]:
        reading.notes.append(_("Columns not read: %(names)s.") % {"names": ", ".join(unread)})
    if left_out:
        shown = [
            _("“%(text)s” (row %(row)d)") % {"text": _text_of(row), "row": row.number}
            for row in left_out[:_LISTED_ROWS]
        ]
        note = ngettext(
            "%(count)d row was left out as a total, title or remark: %(rows)s.",
            "%(count)d rows were left out as totals, titles or remarks: %(rows)s.",
            len(left_out),
        )
        more = ", …" if len(left_out) > len(shown) else ""
        reading.omissions = note % {"count": len(left_out), "rows": ", ".join(shown) + more}
        reading.notes.append(reading.omissions)
