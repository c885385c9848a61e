"""Reads a table from a file, given the specification of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders.spreadsheets.core.cells import Row, as_text, excerpt
from orders.spreadsheets.core.columns import Specification
from orders.spreadsheets.core.faults import BadCellError, Guess, LeftOutRow, Question, SheetFault
from orders.spreadsheets.core.inputs import Corrections, Known
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.files.grids import read_grids
from orders.spreadsheets.recognition.conventions import Convention, infer_conventions
from orders.spreadsheets.recognition.headers import Vocabulary
from orders.spreadsheets.recognition.layout import Layout, find_layouts
from orders.spreadsheets.recognition.matching import FileColumn, match_columns
from orders.spreadsheets.recognition.records import find_records
from orders.spreadsheets.recognition.unit_column import is_weight_unit, with_weight_units
from orders.spreadsheets.recognition.values import ColumnReader, LeftOutError, UnansweredError

SHEET = "sheet"
MAX_FAULTS = 10_000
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
    """Read XLSX or delimited text. Raises SheetError if the file holds no table; lesser faults are all collected.

    `answers` are to the questions of an earlier reading, by key. `chosen` overrules the matching: it maps the `name`
    of a file's column to a column's key, to `prefix:entry`, or to "" to leave it out.
    """
    answers = answers or {}
    vocabulary = Vocabulary(specification, chosen or {})
    reading = Reading()
    layout = _choose_sheet(find_layouts(read_grids(content, vocabulary.score), vocabulary), answers, reading)
    reading.sheet, reading.header_row = layout.grid.name, layout.header_row.number
    reading.columns, reading.faults = match_columns(layout, vocabulary)
    reading.targets = [column.meaning.target for column in reading.columns if column.meaning]
    reading.notes += layout.grid.notes
    if reading.faults or reading.open_questions:
        return reading
    records = find_records(layout, reading.columns)
    reading.faults += records.faults
    if not records.rows and not records.faults:
        reading.faults.append(SheetFault(_("There are no rows of data below the header."), reading.header_row))
    corrections = corrections or Corrections()
    unwanted = {
        column.index: {folded(text) for text in corrections.left_out_texts.get(column.meaning.target, ())}
        for column in reading.columns
        if column.meaning and column.meaning.target in corrections.left_out_texts
    }
    kept = []
    for row in records.rows:
        if row.number in corrections.left_out or any(folded(as_text(row.at(i))) in t for i, t in unwanted.items()):
            text = excerpt(" ".join(map(as_text, row.filled())))
            reading.left_out.append(LeftOutRow(row.number, text, _("Left out by you"), by_user=True))
        else:
            kept.append(row)
    _read_rows(with_weight_units(kept, reading.columns), layout, answers, reading)
    for number, values in zip(reading.row_numbers, reading.rows, strict=True):
        values.update({key: value for key, value in corrections.cells.get(number, {}).items() if value})
    reading.faults = [f for f in reading.faults if f.key not in corrections.cells.get(f.row or 0, {})]
    _find_repeats(specification, reading)
    reading.faults.sort(key=lambda fault: fault.row or 0)
    _note_omissions(records.left_out, reading)
    return reading


def _choose_sheet(layouts: list[Layout], answers: Mapping[str, str], reading: Reading) -> Layout:
    by_name = {layout.grid.name: layout for layout in layouts}
    answer = answers.get(SHEET) if answers.get(SHEET) in by_name else None
    if len(by_name) > 1:
        text = _("More than one sheet could hold the table: %(names)s. Which is it?") % {"names": ", ".join(by_name)}
        reading.questions.append(Question(SHEET, text, {name: name for name in by_name}, answer))
    return layouts[0] if answer is None else by_name[answer]


def _read_rows(rows: list[Row], layout: Layout, answers: Mapping[str, str], reading: Reading) -> None:
    inference = infer_conventions(layout, reading.columns, rows, answers)
    reading.questions += inference.questions
    reading.notes += inference.notes
    readers = []
    for column in reading.columns:
        if column.meaning:
            cells = [row.at(column.index) for row in rows]
            convention = inference.conventions.get(column.index, Convention())
            readers.append(
                (column, column.meaning, ColumnReader(column.meaning, cells, layout.grid, convention, answers))
            )
    for row in rows:
        if len(reading.faults) >= MAX_FAULTS:
            reading.faults.append(SheetFault(_("There are too many faults to list; reading stopped here."), row.number))
            break
        values: dict[str, Any] = {}
        faults = []
        for column, meaning, reader in readers:
            try:
                value = reader.read(row.at(column.index), row.number)
            except BadCellError as error:
                faults.append(
                    SheetFault(
                        str(error), row.number, column.title, meaning.target, error.cause, excerpt(row.at(column.index))
                    )
                )
            except UnansweredError:
                continue
            except LeftOutError:
                break
            else:
                if value is not None and meaning.entry:
                    values.setdefault(meaning.column.key, {})[meaning.entry] = value
                elif value is not None:
                    values[meaning.column.key] = value
        else:
            reading.rows.append(values)
            reading.row_numbers.append(row.number)
            reading.faults += faults
    reading.questions += [question for *_rest, reader in readers for question in reader.questions.values()]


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
                )
            )


def _note_omissions(left_out: list[Row], reading: Reading) -> None:
    if unread := [
        column.title
        for column in reading.columns
        if not column.meaning and column.samples and not is_weight_unit(column)
    ]:
        reading.notes.append(_("Columns not read: %(names)s.") % {"names": ", ".join(unread)})
    if left_out:
        shown = [
            _("“%(text)s” (row %(row)d)") % {"text": excerpt(" ".join(map(as_text, row.filled()))), "row": row.number}
            for row in left_out[:_LISTED_ROWS]
        ]
        note = ngettext(
            "%(count)d row was left out as a total, title or remark: %(rows)s.",
            "%(count)d rows were left out as totals, titles or remarks: %(rows)s.",
            len(left_out),
        )
        more = ", …" if len(left_out) > len(shown) else ""
        reading.notes.append(note % {"count": len(left_out), "rows": ", ".join(shown) + more})
