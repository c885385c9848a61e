"""A line's status, where the file gives it elsewhere than in a column of statuses."""

from collections import defaultdict

from django.utils.translation import gettext as _

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, as_text, excerpt
from orders.spreadsheets.core.faults import Cause
from orders.spreadsheets.core.findings import AS_WRITTEN, LEAVE_OUT, row_list
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.values import BOOLEANS

FINISHED = ("cancelled", "closed")
_FLAGS = {"cancelled_flag": "cancelled", "closed_flag": "closed", "open_flag": "closed", "hold_flag": "hold"}
_BESIDE_STATUS = frozenset(
    "order orders line lines item items itens pedido pedidos linha linhas lineas auftrag auftrage positionen ordine "  # noqa: SIM905
    "ordini righe status situacao ja already sales de venda".split()
)
_NOT_AN_ORDER = frozenset(
    "quote quotation estimate creditmemo creditnote returnorder return forecast draft orcamento cotacao devolucao "  # noqa: SIM905
    "previsao presupuesto devolucion angebot gutschrift retoure preventivo reso glaccount chargeitem".split()
)
_CANCELLING = frozenset(["cancelled", "canceled", "cancelado", "cancelada", "anulado", "storniert", "annullato"])
_REASON_WORDS = frozenset(
    ["reason", "motivo", "absagegrund", "abgru", "block", "lifsk", "cancellation", "cancelamento"]
)
_MOST_QUESTIONS = 10


def status_named(table: Table, text: str) -> str | None:
    """The status that a text such as "Pedidos cancelados" names, and says nothing else."""
    meanings = table.specification["status"].choice_words
    words = [word for word in words_of(text) if not word.isdecimal()]
    word = "".join(word for word in words if word not in _BESIDE_STATUS)
    return meanings.get(word) or meanings.get(word.removesuffix("s"))


def status_within(table: Table, text: str) -> str | None:
    """The status, other than open, that a longer text such as "Cancelled in May: do not make" mentions."""
    found = [status_named(table, word) for word in words_of(text)]
    return next((status for status in found if status not in (None, "open")), None)


def settle_statuses(table: Table, entries: list[Entry]) -> None:
    _apply_sections(table, entries)
    _apply_flags(table, entries)
    _ask_about_struck_rows(table, entries)
    _ask_about_remarks(table, entries)
    quantity = table.index("quantity")
    for entry in entries:
        # An ERP may set the quantity of a finished line to 0.
        if (
            entry.faults
            and entry.values.get("status") in FINISHED
            and set(numbers.readings(entry.row.at(quantity)).values()) == {0}
        ):
            entry.faults = [
                fault for fault in entry.faults if (fault.key, fault.cause) != ("quantity", Cause.OUT_OF_RANGE)
            ]
            entry.values.setdefault("quantity", 0)


def _changes(entry: Entry, status: str) -> bool:
    return (
        not entry.is_left_out and entry.values.get("status") not in (status, *FINISHED) and "status" not in entry.typed
    )


def _set_status(table: Table, entries: list[Entry], status: str, reason: str) -> None:
    entries = [entry for entry in entries if _changes(entry, status)]
    for entry in entries:
        entry.put("status", status)
    if entries:
        numbers_set = [entry.number for entry in entries]
        text = _("Rows %(rows)s were given the status “%(status)s”.") % {
            "rows": row_list(numbers_set),
            "status": _label(table, status),
        }
        table.findings.guess(f"{text} {reason}", "status", numbers_set)


def _label(table: Table, status: str) -> str:
    return str(table.specification["status"].choices[status][0])


def _apply_sections(table: Table, entries: list[Entry]) -> None:
    for status in sorted(set(table.sections.values())):
        section = [entry for entry in entries if table.sections.get(entry.number) == status]
        _set_status(table, section, status, _("The heading above them says so."))


def _is_marked(table: Table, cell: Cell, status: str) -> bool | None:
    """None if the cell is neither plainly yes nor plainly no."""
    text = as_text(cell)
    if text in ("*", "R") or status_named(table, text) == status:  # Protheus's marks of a deleted line and a residue
        return True
    return BOOLEANS.get(folded(text), None if text.strip("0/.,: -–—") else False)


def _apply_flags(table: Table, entries: list[Entry]) -> None:
    for key, status in _FLAGS.items():
        for column in table.all_columns(key):
            is_reason = not _REASON_WORDS.isdisjoint(words_of(column.header))
            filled = [entry for entry in entries if as_text(entry.row.at(column.index)) and _changes(entry, status)]
            marks = [(entry, _is_marked(table, entry.row.at(column.index), status)) for entry in filled]
            marked = [entry for entry, mark in marks if mark is (key != "open_flag") or (mark is None and is_reason)]
            _set_status(table, marked, status, _("The column %(column)s marks them.") % {"column": column.label})
            unclear: dict[str, list[Entry]] = defaultdict(list)
            for entry in (entry for entry, mark in marks if mark is None and not is_reason):
                cell = entry.row.at(column.index)
                unclear["date" if dates.looks_like_date(cell) else folded(as_text(cell))].append(entry)
            for word, rows in list(unclear.items())[:_MOST_QUESTIONS]:
                _ask_about_text(table, column, word, rows, status)


def _ask_about_text(table: Table, column: FileColumn, subject: str, rows: list[Entry], status: str | None) -> None:
    text = _("The column %(column)s says “%(text)s” in rows %(rows)s. What should be done with them?")
    names = {
        "column": column.label,
        "text": excerpt(rows[0].row.at(column.index)),
        "rows": row_list([row.number for row in rows]),
    }
    _ask(table, f"remark:{column.name}:{subject}", text % names, rows, status, lasting=True)


def _ask(table: Table, key: str, text: str, entries: list[Entry], status: str | None, *, lasting: bool) -> None:
    options = {status: _("Give them the status “%(status)s”") % {"status": _label(table, status)}} if status else {}
    options |= {LEAVE_OUT: _("Leave these rows out"), AS_WRITTEN: _("Read them like the others")}
    answer = table.findings.ask(key, text, options, lasting=lasting)
    for entry in entries:
        entry.is_left_out = answer == LEAVE_OUT
        if answer and answer == status:
            entry.put("status", status)


def _ask_about_struck_rows(table: Table, entries: list[Entry]) -> None:
    read = {column.index for column in table.columns if column.meaning}
    struck = table.layout.grid.struck
    if rows := [entry for entry in entries if read & struck.get(entry.number, set()) and _changes(entry, "cancelled")]:
        text = _("Text is struck out in rows %(rows)s. What does that mean?") % {
            "rows": row_list([row.number for row in rows])
        }
        is_whole = all(table.index("part") in struck[entry.number] for entry in rows)
        _ask(table, "struck" if is_whole else "struck-cells", text, rows, "cancelled", lasting=is_whole)


def _remark_meaning(table: Table, text: str, *, is_description: bool) -> str | None:
    """The status that a remark suggests, or "" if it says that the row is no order."""
    if not _CANCELLING.isdisjoint(words_of(text)):
        return "cancelled"
    if is_description:
        return None
    status = status_named(table, text)
    return "" if folded(text) in _NOT_AN_ORDER else None if status == "open" else status


def _ask_about_remarks(table: Table, entries: list[Entry]) -> None:
    """A column that is not read, or the description, may say that a row is cancelled, on hold or only a quote."""
    asked = 0
    for column in table.unread() + table.all_columns("description"):
        texts = {
            cell for entry in entries if isinstance(cell := entry.row.at(column.index), str) and not cell[:1].isdigit()
        }
        meanings = {text: _remark_meaning(table, text, is_description=bool(column.meaning)) for text in texts}
        groups: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries if any(meaning is not None for meaning in meanings.values()) else ():
            meaning = meanings.get(as_text(entry.row.at(column.index)))
            if meaning is not None and _changes(entry, meaning):
                groups[meaning].append(entry)
        for meaning, rows in groups.items():
            if (asked := asked + 1) > _MOST_QUESTIONS:
                return
            _ask_about_text(table, column, meaning or "other", rows, meaning or None)
