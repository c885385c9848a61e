"""Rows that head a group, such as "Cliente: Bombas Aurora" or "Cancelled orders", and what they give its lines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from orders.spreadsheets.book.codes import looks_like_grade
from orders.spreadsheets.book.inheritance import could_be
from orders.spreadsheets.book.statuses import status_named, status_within
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, as_text, excerpt
from orders.spreadsheets.core.findings import AS_WRITTEN, LEAVE_OUT
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.headers import LAST_RESORT
from orders.spreadsheets.recognition.records import RowClassifier, has_total_word, is_page_text
from orders.spreadsheets.recognition.sample import is_most

_KEYS = ("order", "customer", "part", "alloy", "due", "status")
_FILTER = re.compile(r"(?:all|any|tod[oa]s|alle|tutt[ie])\b.*|.* (?:a|ate|to|bis) z{3,}|z{3,}|")
_NOT_A_COMPANY = frozenset(
    "orders order pedidos week semana region regiao urgent urgente urgentes new novos late atrasados steel aco iron "  # noqa: SIM905
    "ferro stainless inox obs note notes nota continued continua continuacao".split()
)
_COUNT = re.compile(r" \(\d+\)$")
_LONGEST = 200
_SECTION_WORDS = 3  # a longer text is a remark, which does not end a section


@dataclass
class _Heading:
    row: Row
    values: dict[str, Cell] = field(default_factory=dict)
    text: str = ""  # of a heading that does not say what it is
    suggested: str = ""  # a status that it mentions among other words


def apply_headings(
    table: Table, rows: list[Row], lines: set[int], classifier: RowClassifier
) -> tuple[list[Row], list[Row]]:
    """The rows without the headings, each line with what its headings give it; and the headings."""
    headings: dict[int, _Heading] = {}
    following, due, quantity = None, table.index("due"), table.index("quantity")
    for row in reversed(rows):
        if row.number in lines and _is_plain_line(row, due, quantity):
            following = row
        elif not classifier.is_page_part(row) and (heading := _heading(table, row, following, classifier)):
            headings[row.number] = heading
        elif row.number in lines:
            following = row
    below = sorted(headings.values(), key=lambda heading: heading.row.number)
    first_line = min(lines - headings.keys(), default=0)
    above = _above_header(table, below, first_line)
    bare = [heading for heading in above + below if heading.text]
    if bare and bare[0].row.number < first_line:  # or else they are remarks between the rows
        _name_bare_headings(table, bare, rows)
    _ask_about_sections(table, below)
    given = {key for heading in above + below for key in heading.values} - {"status"}
    columns = {key: table.column(key) or table.add_column(key) for key in _KEYS if key in given}
    current: dict[str, Cell] = {
        "status": status_named(table, table.layout.grid.name) if table.layout.later_sheets else None
    }
    for heading in above:
        current |= heading.values
    kept, sheets, filled = [], sorted(table.layout.later_sheets.items()), set[int]()
    order_keys: set[str] = set()
    for row in rows:
        while sheets and sheets[0][0] <= row.number:
            current["status"] = status_named(table, sheets.pop(0)[1])
        if heading := headings.get(row.number):
            if "order" in heading.values:  # what the last order's heading gave ends with that order
                current, order_keys = (
                    {key: cell for key, cell in current.items() if key not in order_keys},
                    set(heading.values),
                )
            current |= heading.values
            if heading.text and not heading.values and len(heading.text.split()) <= _SECTION_WORDS:
                current["status"] = None
            continue
        if row.number in lines:
            changes = {
                column.index: current[key]
                for key, column in columns.items()
                if key in current and row.at(column.index) is None
            }
            filled |= changes.keys()
            row = row.with_cells(changes)
            if current.get("status") not in (None, "open"):
                table.sections[row.number] = str(current["status"])
        kept.append(row)
    for key, column in columns.items():
        if column.index in filled:
            column.samples = column.samples or [
                excerpt(heading.values[key]) for heading in above + below if key in heading.values
            ]
            text = _("%(label)s was taken from the headings above the rows.")
            table.findings.guess(text % {"label": table.specification[key].label}, key)
    return kept, [heading.row for heading in below]


def _is_plain_line(row: Row, due: int, quantity: int) -> bool:
    """The cells of a heading such as "Pedido:", "7101" may happen to lie under the quantity and the part."""
    if dates.looks_like_date(row.at(due)) and numbers.readings(row.at(quantity)):
        return True
    return bool(numbers.readings(row.at(quantity))) and ":" not in as_text(row.filled()[0])


def _heading(table: Table, row: Row, following: Row | None, classifier: RowClassifier) -> _Heading | None:
    cells = row.filled()
    first = _COUNT.sub("", as_text(cells[0])[:_LONGEST])
    if has_total_word(first.partition(":")[0]) and (len(cells) > 1 or ":" in first or len(words_of(first)) < 2):
        return None  # with no figure beside it, "Total Energies" may be a customer
    if values := _labelled(table, cells):
        return _Heading(row, values)
    if len(set(cells)) == 1 and (status := status_named(table, first)):
        return _Heading(row, {"status": status})
    if (
        following
        and len(set(cells)) == 1
        and not classifier.repeats_title(row)
        and (status := status_within(table, first))
    ):
        return _Heading(row, suggested=status)
    if following is None or len(set(cells)) > 1 or is_page_text(first) or ":" in first or classifier.repeats_title(row):
        return None
    index = row.cells.index(cells[0])
    for key in ("order", "customer", "part"):
        is_parent = following.at(index) is None and could_be(key, cells[0])
        if index == table.index(key) and (is_parent or classifier.is_shaped_like_data(row, index)):
            return None  # it stands in its own column: a parent of the rows below, or a broken record
    is_record = max(map(first.count, ",;\t|")) > 2 or not re.search(r"\w", first) or index == table.index("quantity")
    return None if is_record else _Heading(row, text=first)


def _ask_about_sections(table: Table, headings: list[_Heading]) -> None:
    for status in sorted({heading.suggested for heading in headings} - {""}):
        found = [heading for heading in headings if heading.suggested == status]
        text = _("Row %(row)d says “%(text)s”. Does that hold for the rows below it?")
        names = {"row": found[0].row.number, "text": excerpt(found[0].row.filled()[0])}
        label = table.specification["status"].choices[status][0]
        options = {
            status: _("Give them the status “%(status)s”") % {"status": label},
            AS_WRITTEN: _("Read them like the others"),
        }
        if table.findings.ask(f"section:{status}", text % names, options) == status:
            for heading in found:
                heading.values["status"] = status


def _key_named(table: Table, label: str) -> str:
    found = [meaning for meaning in table.vocabulary.guess(label.strip()) if meaning.rank != LAST_RESORT]
    return found[0].target if found and found[0].target in _KEYS else ""


def _labelled(table: Table, cells: list[Cell]) -> dict[str, Cell]:
    """The values that follow labels such as "Pedido:", in the same cell or the next."""
    values: dict[str, Cell] = {}
    key = ""
    for cell in cells[:20]:
        if isinstance(cell, str) and (pairs := _pairs(table, cell[:_LONGEST])):
            values |= {name: text for name, text in pairs if name and text}
            key = "" if pairs[-1][1] else pairs[-1][0]
        elif key:
            values[key], key = cell, ""
        elif isinstance(cell, str) and (name := _key_named(table, cell)) and not table.column(name):
            key = name
        elif (
            isinstance(cell, str)
            and isinstance(code := values.get("customer"), str | float)
            and as_text(code).isdecimal()
        ):
            values["customer"] = cell  # the name, after the code
        elif (
            isinstance(cell, str)
            and list(values) == ["order"]
            and not table.column("customer")
            and _is_name(table, cell)
        ):
            values["customer"] = cell
    return _tidied(table, values)


def _is_name(table: Table, text: str) -> bool:
    return not re.search(r"\d", text) and not status_named(table, text) and _NOT_A_COMPANY.isdisjoint(words_of(text))


def _pairs(table: Table, text: str) -> list[tuple[str, str]]:
    """Each label in the text, by its key or as "", and the text after it."""
    first, *rest = re.split(r"(?<!\d):|:(?!\d)", text)
    if not rest:
        words = text.split()
        for size in (3, 2, 1):
            key = _key_named(table, " ".join(words[:size])) if len(words) > size else ""
            if (
                key
                and key != "status"
                and not table.column(key)
                and (key == "customer" or re.search(r"\d", words[size]))
            ):
                return [(key, " ".join(words[size:]))]
        return []
    pairs, key = [], _key_named(table, first)
    for piece in rest[:-1]:
        words = piece.split()
        size = next((size for size in (3, 2, 1) if len(words) > size and _key_named(table, " ".join(words[-size:]))), 1)
        pairs.append((key, " ".join(words[:-size]).strip(" -–|,;/")))
        key = _key_named(table, " ".join(words[-size:]))
    return [*pairs, (key, rest[-1].strip())]


def _tidied(table: Table, values: Mapping[str, Cell]) -> dict[str, Cell]:
    found = {key: cell for key, cell in values.items() if not _FILTER.fullmatch(" ".join(words_of(as_text(cell))))}
    for key in ("order", "part"):
        if isinstance(text := found.get(key), str):
            found[key], *rest = re.split(r" +[-–/|] +| {2,}", text, maxsplit=2)
            if key == "order" and rest and _is_name(table, rest[0]):
                found.setdefault("customer", rest[0])
            if key == "order" and rest and (status := status_named(table, rest[-1])):
                found["status"] = status
    if "status" in found:
        found["status"] = status_named(table, as_text(found["status"]))
    return {key: cell for key, cell in found.items() if key != "due" or dates.looks_like_date(cell)}


def _above_header(table: Table, below: list[_Heading], first_line: int) -> list[_Heading]:
    """The first group's heading may stand above the header, among titles that must not be taken for one."""
    later = {key for heading in below for key in heading.values}
    headings = []
    titles = [row for row in table.layout.above if row.number < table.layout.header_row.number]
    for row in titles:
        values = _labelled(table, row.filled()) if ":" in "".join(map(as_text, row.filled())) or later else {}
        values = {
            key: cell
            for key, cell in values.items()
            if key in later or (key in ("order", "customer") and not table.column(key))
        }
        if len(row.filled()) == 1 and (status := status_named(table, as_text(row.filled()[0]))):
            values["status"] = status
        if values:
            headings.append(_Heading(row, values))
    repeats = {row.number for row in table.layout.below if row.cells == table.layout.header_row.cells}
    bare = [heading for heading in below if heading.text]
    precede_header = any(heading.row.number + 1 in repeats for heading in bare)
    if precede_header and bare[0].row.number > first_line and titles and len(titles[-1].filled()) == 1:
        headings.append(_Heading(titles[-1], text=as_text(titles[-1].filled()[0])))
    return headings


def _name_bare_headings(table: Table, headings: list[_Heading], rows: list[Row]) -> None:
    """Decides what headings such as "Bombas Aurora" are, if the file has no column that already says it."""
    missing = [key for key in ("order", "part", "customer", "alloy") if not table.column(key)]
    texts = [heading.text for heading in headings]
    if not missing:
        return
    values = {folded(as_text(cell)) for row in rows[:500] if len(row.filled()) > 2 for cell in row.filled()}
    if is_most(folded(text) in values or dates.looks_like_date(text) or dates.names_month(text) for text in texts[:20]):
        return
    key = _likeliest(table, texts, missing)
    if key is None:
        text = _("Groups of rows have headings such as “%(text)s” (row %(row)d). What do they name?")
        options = {key: str(table.specification[key].label) for key in missing} | {
            LEAVE_OUT: _("Something else: do not read them")
        }
        names = {"text": excerpt(texts[0]), "row": headings[0].row.number}
        key = table.findings.ask("headings", text % names, options, lasting=True)
    for heading in headings if key in missing else ():
        heading.values = _tidied(table, {str(key): heading.text})


def _likeliest(table: Table, texts: list[str], missing: list[str]) -> str | None:
    for key in missing:
        if is_most(folded(text) in table.known_names[key] for text in texts):
            return key
    if all(map(looks_like_grade, texts)):
        return "alloy" if "alloy" in missing else LEAVE_OUT
    required = [key for key in missing if key in ("order", "part")]
    if len(required) == 1 and all(could_be(required[0], re.split(" +[-–] +", text)[0]) for text in texts):
        return required[0]
    is_company = all(_NOT_A_COMPANY.isdisjoint(words_of(text)) for text in texts) and is_most(
        " " in text for text in texts
    )
    if is_company:
        return "customer" if "customer" in missing else LEAVE_OUT
    return None if "customer" in missing or required else LEAVE_OUT
