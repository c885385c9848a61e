"""The one service that takes order book rows, from a spreadsheet or from the API.

A row is a dictionary as `fornada read-orders` prints it. What a row leaves out or empty stays as stored, or for a new
line comes from its part. Faults are raised all at once as InvalidDataError; rows count from 1 unless `row_numbers`
gives their places in a file. Rows are `complete` when they are an export of the whole book; see `pairing`.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any

from django.contrib.auth.models import User
from django.db.models import CharField, Value
from django.db.models.functions import Cast, Concat
from django.utils.translation import gettext as _

from orders.errors import Fault, InvalidDataError
from orders.importing import cautions
from orders.importing.book_rows import BookRow, check_rows
from orders.importing.line_builder import LineBuilder
from orders.importing.numbering import number_lines
from orders.importing.outcome import ImportResult, Preview, RowChange, assign
from orders.importing.pairing import Pairing, is_open, pair_rows, plain_number, stored_spellings
from orders.importing.statuses import is_finished, with_stored_status
from orders.models import OrderLine, Plant
from orders.services import bulk, promises
from orders.services.writing import Change, changing_if_needed
from orders.spreadsheets.files.limits import MAX_ROWS
from orders.tables.order_book import ORDER_BOOK

# What an import may change on a line without listing it as a difference.
_UNLISTED = {"delivered", "erp_delivered", "status", "line", "numbered_here", "closed_balance"}
_UNLISTED |= {"has_balance", "unmatched_returns", "own_figures"}
_unlisted_values = attrgetter(*_UNLISTED)
# A new part needs one field of each group. The fault is reported under the first.
_ALLOY, _WEIGHT = ("alloy",), ("poured_kg", "net_kg")


def preview(
    plant: Plant,
    rows: Sequence[Any],
    *,
    row_numbers: Sequence[int] | None = None,
    complete: bool = False,
    left_out: Collection[Sequence[str]] = (),
) -> Preview:
    """What `apply` would do. Writes nothing."""
    return _compare(plant, rows, row_numbers, whole=True, complete=complete, left_out=left_out)[0]


def apply(
    plant: Plant,
    rows: Sequence[Any],
    user: User | None,
    *,
    cancel_missing: bool = False,
    row_numbers: Sequence[int] | None = None,
    fingerprint: str | None = None,
    complete: bool = False,
    left_out: Collection[Sequence[str]] = (),
) -> ImportResult:
    """Store the rows, all or none. With a preview's `fingerprint`, raise ConflictError rather than do anything else.

    `left_out` gives the order, line and part of each row that the user left out. Their lines do not count as missing.
    """
    complete = complete or cancel_missing
    with changing_if_needed(plant, user) as (change, written):
        whole = complete or fingerprint is not None
        planned, caught_up = _compare(plant, rows, row_numbers, whole=whole, complete=complete, left_out=left_out)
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
        planned, caught_up = _compare(plant, [row], None, whole=False, by_number=True)
        _raise_any(planned.refused_quotes)
        if planned.ignored:
            raise InvalidDataError(Fault(_("There is no such line to cancel or close."), "status", 1))
        written += _store(change, planned, caught_up)
    return (planned.created + planned.updated + planned.unchanged)[0].record, bool(planned.created)


def draft_lines(plant: Plant, rows: Sequence[Any]) -> list[OrderLine]:
    """One unsaved line for each row, as for a quote: `order`, `line` and `due` may be absent, and are then "" or None.

    A part or customer that is new is attached unsaved too.
    """
    faults: list[Fault] = []
    book = _check(plant, rows, None, ("part", "quantity"), faults)
    builder = LineBuilder(plant, book, faults, whole=False)
    faults += [Fault(_("This field is required."), "quantity", row.number) for row in book if _lacks_quantity(row)]
    lines = [
        builder.new_line(with_stored_status(row, None)) for row in book if row.is_valid and "quantity" in row.values
    ]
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
    """Returns the lines written. Of `others`, only `_UNLISTED` fields have changed."""
    created = [row.record for row in planned.created]
    changed = list(dict.fromkeys([row.record for row in planned.updated] + others))
    fields = {difference.field for row in planned.updated for difference in row.differences} - {"open_quantity"}
    change.create_all(planned.new_customers)
    change.create_all(planned.new_parts)
    if "line" in fields:
        _free_numbers(changed)
    change.update_all(changed, sorted(fields | _UNLISTED))
    change.create_all(created)
    promises.follow_quotes(change.plant, _lines_by_row(planned.created + planned.updated), change)
    return created + changed


def _free_numbers(lines: Sequence[OrderLine]) -> None:
    """Give the stored rows numbers that no line can have, so that two lines can exchange theirs."""
    unused = Concat(Value("\t"), Cast("pk", CharField()))
    for start in range(0, len(lines), bulk.BATCH):
        OrderLine.objects.filter(pk__in=[line.pk for line in lines[start : start + bulk.BATCH]]).update(line=unused)


def _lacks_quantity(row: BookRow) -> bool:
    return row.is_valid and "quantity" not in row.values


def _lines_by_row(changes: Sequence[RowChange]) -> promises.Rows:
    return [(row.row, row.record) for row in changes]


def _raise_any(faults: list[Fault]) -> None:
    if faults:
        raise InvalidDataError(*sorted(faults, key=lambda fault: fault.row or 0))


def _compare(
    plant: Plant,
    rows: Sequence[Any],
    numbers: Sequence[int] | None,
    *,
    whole: bool,
    complete: bool = False,
    by_number: bool = False,
    left_out: Collection[Sequence[str]] = (),
) -> tuple[Preview, list[OrderLine]]:
    """The preview, and the lines of which only `_UNLISTED` fields change, as when the ERP's count catches up."""
    faults: list[Fault] = []
    checked = _check(plant, rows, numbers, [column.key for column in ORDER_BOOK.required], faults)
    builder = LineBuilder(plant, checked, faults, whole=whole)
    stored = builder.stored_lines()
    lacking = _lacking_figures(plant, checked, builder.parts)
    book = [row for row in checked if row.is_valid]
    planned = Preview(new_parts=builder.new_parts, new_customers=builder.new_customers)
    if complete and (spellings := stored_spellings(book, stored)):
        planned.warnings += cautions.respelled(book, spellings)
        for row in book:
            row.values["order"] = spellings.get(row.values["order"], row.values["order"])
    pairing = pair_rows(book, stored, complete=complete, by_number=by_number)
    caught_up = []
    for row in book:
        if line := pairing.lines.get(row.number):
            before = _unlisted_values(line)
            change = _updated(builder, line, row, pairing, by_number=by_number)
            (planned.updated if change.differences else planned.unchanged).append(change)
            if _unlisted_values(line) != before:
                caught_up.append(line)
        elif _lacks_quantity(row) or (row.values["part"] in lacking and is_finished(row)):
            planned.ignored.append(row.number)
        elif line := builder.new_line(with_stored_status(row, None)):
            line.closed_balance = line.quantity if "open_quantity" not in row.values and not line.erp_balance else None
            planned.created.append(RowChange(row.number, line))
    if faults:
        _raise_any(faults + (_hidden_faults(checked, lacking, pairing, faults) if complete else []))
    present = {line.pk for line in pairing.lines.values()}
    planned.missing = _missing([line for line in stored if line.pk not in present], left_out)
    caught_up += number_lines(planned.created, [pairing.lines[row] for row in pairing.renumbered], stored, pairing)
    _ignore_refused_quotes(plant, planned)
    _add_cautions(plant, planned, book, stored, complete=complete)
    return planned, caught_up


def _updated(builder: LineBuilder, line: OrderLine, row: BookRow, pairing: Pairing, *, by_number: bool) -> RowChange:
    differences = builder.update(line, with_stored_status(row, line))
    if row.number in pairing.renumbered:
        differences += assign(line, {"line": row.values["line"]})
    if "line" in row.values and not (by_number or row.is_read_back):
        line.numbered_here = False
    return RowChange(row.number, line, tuple(differences))


def _lacking_figures(plant: Plant, rows: Sequence[BookRow], parts: Collection[str]) -> dict[str, list[str]]:
    """For each new part that needs a figure which none of its rows gives, those fields."""
    given: dict[str, set[str | None]] = defaultdict(set)
    for row in rows:
        if "part" in row.values and row.values["part"] not in parts:
            given[row.values["part"]].update(row.values, row.faulty)
    needs = [_ALLOY] if plant.kind == Plant.Kind.DIECAST else [_ALLOY, _WEIGHT]
    lacking = {part: [group[0] for group in needs if fields.isdisjoint(group)] for part, fields in given.items()}
    return {part: fields for part, fields in lacking.items() if fields}


def _hidden_faults(
    rows: Sequence[BookRow], lacking: Mapping[str, list[str]], pairing: Pairing, faults: Sequence[Fault]
) -> list[Fault]:
    """What new parts lack, where another fault kept that from showing. All can then be put right at once."""
    reported = {(fault.row, fault.field) for fault in faults}
    messages = {
        "alloy": _("Part %(part)s is new, so it needs an alloy."),
        "poured_kg": _("Give the poured weight or the net weight."),
    }
    return [
        Fault(messages[field] % row.values, field, row.number)
        for row in rows
        for field in lacking.get(row.values.get("part", ""), ())
        if (row.number, field) not in reported and row.number not in pairing.lines and not is_finished(row)
    ]


def _missing(unpaired: Sequence[OrderLine], left_out: Collection[Sequence[str]]) -> list[OrderLine]:
    numbers = {(order, plain_number(line)) for order, line, _part in left_out}
    parts = {(order, part) for order, _line, part in left_out}
    return [
        line
        for line in unpaired
        if is_open(line)
        and (line.order, plain_number(line.line)) not in numbers
        and (line.order, line.part.code) not in parts
    ]


def _add_cautions(
    plant: Plant, planned: Preview, book: Sequence[BookRow], stored: Sequence[OrderLine], *, complete: bool
) -> None:
    every_row = planned.created + planned.updated + planned.unchanged
    unnumbered = {row.number for row in book if "line" not in row.values}
    with_status = {row.number for row in book if "status" in row.values}
    planned.warnings += cautions.ignored_quotes(planned.refused_quotes)
    planned.warnings += promises.lost(plant, _lines_by_row(planned.updated))
    planned.warnings += cautions.unpourable(plant, every_row)
    planned.warnings += cautions.lighter_than_net([row for row in every_row if row.record.to_plan])
    planned.warnings += cautions.possible_doubles(planned, unnumbered, complete=complete)
    planned.warnings += cautions.likely_mistakes(planned, stored, with_status)
    planned.warnings.sort(key=lambda warning: warning.row or 0)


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
