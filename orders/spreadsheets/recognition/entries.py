"""The rows of data, read cell by cell, with what the user typed in place of a cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Cell, Grid, Row, excerpt
from orders.spreadsheets.core.columns import Specification
from orders.spreadsheets.core.faults import BadCellError, Cause, SheetFault
from orders.spreadsheets.core.findings import Findings
from orders.spreadsheets.recognition.conventions import Convention
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.values import ColumnReader, LeftOutError, UnansweredError

MAX_FAULTS = 10_000


@dataclass(slots=True)
class Entry:
    row: Row
    values: dict[str, Any] = field(default_factory=dict)
    faults: list[SheetFault] = field(default_factory=list)
    typed: Mapping[str, object] = field(default_factory=dict)
    is_left_out: bool = False  # by an answer

    @property
    def number(self) -> int:
        return self.row.number

    def refuse(self, key: str, column: FileColumn, message: str, cause: Cause) -> None:
        """A fault in `column`, which leaves the value of `key` unknown. A typed value stands."""
        if key not in self.typed:
            self.values.pop(key, None)
            text = excerpt(self.row.at(column.index))
            self.faults.append(SheetFault(message, self.number, column.title, key, cause, text))

    def put(self, key: str, value: object) -> None:
        """A value that follows from other cells. A typed value stands."""
        if key not in self.typed:
            self.values[key] = round(value, 9) if isinstance(value, float) else value

    def apply_typed(self, typed: Mapping[str, object], specification: Specification) -> None:
        self.typed = typed
        self.faults = [fault for fault in self.faults if fault.key not in typed]
        for target, value in typed.items():
            if column := specification.column_for(target):
                place = self.values.setdefault(column.key, {}) if column.prefix else self.values
                key = target.partition(":")[2] if column.prefix else target
                if value is None or value == "":
                    place.pop(key, None)
                else:
                    place[key] = value


def read_entries(
    rows: list[Row],
    columns: list[FileColumn],
    grid: Grid,
    conventions: Mapping[int, Convention],
    time_zone: tzinfo | None,
    findings: Findings,
) -> list[Entry]:
    readers = []
    for column in columns:
        if column.meaning:
            cells: list[Cell] = [row.at(column.index) for row in rows]
            convention = conventions.get(column.index, Convention())
            reader = ColumnReader(column.meaning, cells, grid, convention, findings.answers, time_zone)
            readers.append((column, column.meaning, reader))
    entries, faults = [], 0
    for row in rows:
        entry = Entry(row)
        entries.append(entry)
        if faults >= MAX_FAULTS:
            entry.faults.append(SheetFault(_("There are too many faults to list; reading stopped here."), row.number))
            break
        for column, meaning, reader in readers:
            cell = row.at(column.index)
            try:
                value = reader.read(cell, row.number)
            except BadCellError as error:
                entry.faults.append(
                    SheetFault(str(error), row.number, column.title, meaning.target, error.cause, excerpt(cell))
                )
            except UnansweredError:
                continue
            except LeftOutError:
                entry.is_left_out = True
            else:
                if value is not None and meaning.entry:
                    entry.values.setdefault(meaning.column.key, {})[meaning.entry] = value
                elif value is not None:
                    entry.values[meaning.column.key] = value
        faults += 0 if entry.is_left_out else len(entry.faults)
    findings.questions += [question for *_rest, reader in readers for question in reader.questions.values()]
    return entries
