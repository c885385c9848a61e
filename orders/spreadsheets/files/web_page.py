"""The tables of a web page (HTML, or MHTML) to cells. Many programs save one under the name of an XLS workbook."""

import email
import re
from collections.abc import Mapping
from contextlib import suppress

from lxml import etree

from orders.spreadsheets.core.cells import Cell, Grid
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.decoding import decode
from orders.spreadsheets.files.delimited import typed_cell
from orders.spreadsheets.files.number_formats import NumberFormat, formatted
from orders.spreadsheets.files.package import DamagedError
from orders.spreadsheets.files.sheets import Sheets

_UNSEEN = frozenset({"head", "script", "style", "title", "xml", "select", "template"})
_STRIKING = frozenset({"s", "strike", "del"})
_BLOCKS = frozenset({"p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "caption", "li", "br"})
_RULE = re.compile(r"\.([\w-]{1,40})\s*\{([^{}]*)")
_MAX_DEPTH = 250
_MAX_TAGS = 2 * limits.MAX_CELLS
_MAX_ARCHIVE_PARTS = 1_000


def read_web_archive(content: bytes) -> list[Grid]:
    """Each page of an MHTML file is a sheet."""
    if content.count(b"\n--") > _MAX_ARCHIVE_PARTS or content.count(b"\n") > limits.MAX_CELLS // 2:
        raise DamagedError
    pages = []
    for part in email.message_from_bytes(content).walk():
        if part.get_content_type() == "text/html" and isinstance(body := part.get_payload(decode=True), bytes):
            try:
                text = body.decode(part.get_content_charset() or "ascii")
            except (UnicodeError, LookupError):
                text = decode(body)
            pages.append(text)
    return read_web_pages(pages)


def read_web_pages(pages: list[str]) -> list[Grid]:
    sheets = Sheets()
    if sum(page.count("<") for page in pages) > 2 * _MAX_TAGS:
        limits.check_extent(cells=_MAX_TAGS)
    for number, page in enumerate(pages, start=1):
        parser = etree.HTMLParser(target=_Page(sheets), encoding="utf-8", no_network=True)
        content = page.encode(errors="replace") or b" "
        try:
            for start in range(0, len(content), 65_536):
                parser.feed(content[start : start + 65_536])
            parser.close()
        except etree.LxmlError:
            raise DamagedError from None
        sheets.end_sheet(str(number) if len(pages) > 1 else "")
    return sheets.grids


def _span(attributes: Mapping[str, str], name: str) -> int:
    digits = attributes.get(name, "").strip()[:6]
    return max(1, int(digits)) if digits.isdecimal() else 1


class _Page:
    """Lays a page's tables one below the other, as a spreadsheet does. Text between them takes a row of its own."""

    def __init__(self, sheets: Sheets) -> None:
        self.sheets = sheets
        self.row = self.column = 0
        self.text = ""
        self.cell: Mapping[str, str] | None = None
        self.open: list[tuple[bool, bool]] = [(False, False)]  # of each open element: is it unseen, is it struck out
        self.is_struck = self.in_style = False
        self.struck_classes: set[str] = set()
        self.taken_until: dict[int, int] = {}  # by column, the last row of a cell that spans several

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if len(self.open) > _MAX_DEPTH:
            raise DamagedError
        is_unseen, is_struck = self.open[-1]
        is_struck = is_struck or tag in _STRIKING or "line-through" in attributes.get("style", "")
        is_struck = is_struck or not self.struck_classes.isdisjoint(attributes.get("class", "").split())
        self.open.append((is_unseen or tag in _UNSEEN, is_struck))
        self.in_style = tag == "style"
        if tag in ("td", "th"):
            self._end_cell()
            while self.taken_until.get(self.column, 0) >= self.row > 0:
                self.column += 1
            self.cell = dict(attributes)
        elif tag in ("tr", "table"):
            self._end_cell()
            if tag == "tr":
                self.row, self.column = self.row + 1, 0
            else:
                self.taken_until = {}
        elif tag in _BLOCKS:
            self._end_block()

    def end(self, tag: str) -> None:
        if len(self.open) > 1:
            self.open.pop()
        self.in_style = False
        if tag in ("td", "th", "tr", "table"):
            self._end_cell()
        elif tag in _BLOCKS:
            self._end_block()

    def data(self, text: str) -> None:
        is_unseen, is_struck = self.open[-1]
        if self.in_style:
            self.struck_classes |= {name for name, rule in _RULE.findall(text) if "line-through" in rule}
        elif not is_unseen and (self.text or text.strip()):
            self.is_struck |= is_struck and bool(text.strip())
            self.text += text
            limits.check_cell_length(len(self.text))

    def close(self) -> None:
        self._end_cell()

    def _end_block(self) -> None:
        if self.cell is None:
            self._end_cell()
        elif self.text:
            self.data(" ")

    def _end_cell(self) -> None:
        cell, attributes = typed_cell(" ".join(self.text.split())), self.cell
        if attributes is not None:
            self.sheets.put(max(1, self.row), self.column, _exact(cell, attributes), self.is_struck)
            end, last_row = self.column + _span(attributes, "colspan"), self.row + _span(attributes, "rowspan") - 1
            if last_row > self.row:
                self.sheets.merge(self.column, self.row, last_row)
                spanned = range(self.column, min(end, limits.MAX_COLUMNS))
                self.sheets.hold(len(spanned))
                self.taken_until |= dict.fromkeys(spanned, last_row)
            self.column = end
        elif cell is not None:
            self.row += 1
            self.sheets.put(self.row, 0, cell)
        self.text, self.cell, self.is_struck = "", None, False


def _exact(cell: Cell, attributes: Mapping[str, str]) -> Cell:
    """Excel keeps the number itself beside the rounded text. Text with a unit or leading zeros says more than that."""
    if isinstance(cell, str) and attributes.get("x:num") and re.fullmatch(r"(?!0\d)[-\d.,]+%?", cell):
        with suppress(ValueError):
            fixed = re.fullmatch(r"\d+[.,](\d{0,14}0)", cell)
            number = float(attributes["x:num"])
            places = len(fixed[1]) if fixed and float(cell.replace(",", ".")) == number else 0
            return formatted(number, NumberFormat(is_percent=cell.endswith("%"), places=places), False)
    return cell
