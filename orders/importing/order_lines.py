"""The one service that takes order book rows, from a spreadsheet or from the API.

A row is a dictionary as `fornada read-orders` prints it. What a row leaves out or empty stays as stored, or for a new
line comes from its part. Faults are raised all at once as InvalidDataError; rows count from 1 unless `row_numbers`
gives their places in a file.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.errors import Fault, InvalidDataError
from orders.importing import cautions
from orders.importing.book_rows import BookRow, check_rows
from orders.importing.line_builder import LineBuilder
from orders.importing.outcome import ImportResult, Preview, RowChange
from orders.importing.pairing import pair_rows
from orders.models import OrderLine, Plant
from orders.services import promises
from orders.services.writing import Change, changing_if_needed
from orders.spreadsheets.files.limits import MAX_ROWS
from orders.tables.order_book import ORDER_BOOK, LineNumbers


def preview(plant: Plant, rows: Sequence[Any], *, row_numbers: Sequence[int] | None = None) -> Preview:
    """What `apply` would do. Writes nothing."""
    return _compare(plant, rows, row_numbers, whole=True)[0]


def apply(
    plant: Plant,
    rows: Sequence[Any],
    user: User | None,
    *,
    cancel_missing: bool = False,
    row_numbers: Sequence[int] | None = None,
    fingerprint: str | None = None,
) -> ImportResult:
    """Store the rows, all or none. With a preview's `fingerprint`, raise ConflictError rather than do anything else."""
    with changing_if_needed(plant, user) as (change, written):
        planned, caught_up = _compare(plant, rows, row_numbers, whole=cancel_missing or fingerprint is not None)
        planned.require(fingerprint)
        cancelled = planned.missing if cancel_missing else []
        for line in cancelled:
            line.status = OrderLine.Status.CANCELLED
        written += _store(change, planned, caught_up + cancelled)
    return planned.result(len(cancelled))


def apply_one(plant: Plant, row: Mapping[str, Any], user: User | None) -> tuple[OrderLine, bool]:
    """Store one row, and return its line and whether that is new.

    A refused quote is a fault here, not a warning, because the sender of a single line can correct it at once.
    """
    with changing_if_needed(plant, user) as (change, written):
        planned, caught_up = _compare(plant, [row], None, whole=False)
        _raise_any(planned.refused_quotes)
        written += _store(change, planned, caught_up)
    return (planned.created + planned.updated + planned.unchanged)[0].record, bool(planned.created)


def draft_lines(plant: Plant, rows: Sequence[Any]) -> list[OrderLine]:
    """One unsaved line for each row, as for a quote: `order`, `line` and `due` may be absent, and are then "" or None.

    A part or customer that is new is attached unsaved too.
    """
    faults: list[Fault] = []
    book = _check(plant, rows, None, ("part", "quantity"), faults)
    builder = LineBuilder(plant, book, faults, whole=False)
    lines = [builder.new_line(row) for row in book if row.is_valid]
    _raise_any(faults)
    return [line for line in lines if line]


def _check(
    plant: Plant, rows: Sequence[Any], numbers: Sequence[int] | None, required: Sequence[str], faults: list[Fault]
) -> list[BookRow]:
    if not isinstance(rows, list | tuple):
        raise InvalidDataError(Fault(_("Send a list of order book rows.")))
    if len(rows) > MAX_ROWS:
        raise InvalidDataError(Fault(_("Send at most %(limit)d rows at a time.") % {"limit": MAX_ROWS}))
    return check_rows(plant, rows, numbers or range(1, len(rows) + 1), required, faults)


def _store(change: Change, planned: Preview, others: list[OrderLine]) -> list[OrderLine]:
    """Returns the lines written. Of `others`, only the counts and the status have changed."""
    created = [row.record for row in planned.created]
    changed = [row.record for row in planned.updated] + others
    fields = {difference.field for row in planned.updated for difference in row.differences} - {"open_quantity"}
    change.create_all(planned.new_customers)
    change.create_all(planned.new_parts)
    change.create_all(created)
    change.update_all(changed, sorted(fields | {"delivered", "erp_delivered", "status"}))
    promises.follow_quotes(change.plant, _lines_by_row(planned.created + planned.updated), change)
    return created + changed


def _lines_by_row(changes: Sequence[RowChange]) -> promises.Rows:
    return [(row.row, row.record) for row in changes]


def _raise_any(faults: list[Fault]) -> None:
    if faults:
        raise InvalidDataError(*sorted(faults, key=lambda fault: fault.row or 0))


def _compare(
    plant: Plant, rows: Sequence[Any], numbers: Sequence[int] | None, *, whole: bool
) -> tuple[Preview, list[OrderLine]]:
    """The preview, and the unchanged lines whose ERP count only catches up with deliveries known here."""
    faults: list[Fault] = []
    book = _check(plant, rows, numbers, [column.key for column in ORDER_BOOK.required], faults)
    builder = LineBuilder(plant, book, faults, whole=whole)
    stored = builder.stored_lines()
    book = [row for row in book if row.is_valid]
    pairs = pair_rows(book, stored)
    planned = Preview(new_parts=builder.new_parts, new_customers=builder.new_customers)
    recounted = set()
    for row in book:
        if line := pairs.get(row.number):
            counted = line.erp_delivered
            differences = tuple(builder.update(line, row))
            (planned.updated if differences else planned.unchanged).append(RowChange(row.number, line, differences))
            if line.erp_delivered != counted:
                recounted.add(row.number)
        elif line := builder.new_line(row):
            planned.created.append(RowChange(row.number, line))
    _raise_any(faults)
    _number_new_lines([row.record for row in planned.created], stored)
    _ignore_refused_quotes(plant, planned)
    present = {line.pk for line in pairs.values()}
    planned.missing = [
        line for line in stored if line.pk not in present and line.state not in ("cancelled", "delivered")
    ]
    planned.warnings += cautions.ignored_quotes(planned.refused_quotes)
    planned.warnings += cautions.unpourable(plant, planned.created + planned.updated + planned.unchanged)
    planned.warnings += cautions.likely_mistakes(
        planned, stored, {row.number for row in book if "status" in row.values}
    )
    planned.warnings.sort(key=lambda warning: warning.row or 0)
    return planned, [row.record for row in planned.unchanged if row.row in recounted]


def _ignore_refused_quotes(plant: Plant, planned: Preview) -> None:
    """Read a quote that cannot be taken over as an empty cell. The order is real all the same, and many an export has
    the ERP's own quote numbers in that column."""
    # A line that keeps its earlier quote may thereby shut out another row, so this is repeated until none is refused.
    while faults := promises.refusals(plant, _lines_by_row(planned.created + planned.updated)):
        planned.refused_quotes += faults
        refused = {fault.row for fault in faults}
        for row in planned.created:
            row.record.quote = "" if row.row in refused else row.record.quote
        updated = [_with_stored_quote(row) if row.row in refused else row for row in planned.updated]
        planned.updated = [row for row in updated if row.differences]
        planned.unchanged += [row for row in updated if not row.differences]


def _with_stored_quote(row: RowChange) -> RowChange:
    row.record.quote = next((before for name, before, _after in row.differences if name == "quote"), "")
    return row._replace(differences=tuple(each for each in row.differences if each.field != "quote"))


def _number_new_lines(new: list[OrderLine], stored: list[OrderLine]) -> None:
    numbers = LineNumbers((line.order, line.line) for line in stored + new)
    for line in new:
        line.line = line.line or numbers.take(line.order)
