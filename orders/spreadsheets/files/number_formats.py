"""What a workbook's number formats say about the numbers that carry them."""

import re
from typing import NamedTuple

from orders.spreadsheets.core.cells import Cell, Formatted
from orders.spreadsheets.core.dates import from_serial
from orders.spreadsheets.files.package import Attributes, Package

_BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((*range(14, 18), 22, *range(27, 37), *range(50, 59)), "yyyy-mm-dd")
_BUILT_IN |= dict.fromkeys((*range(18, 22), 45, 46, 47), "h:mm")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_DECORATION = re.compile(r"\[[^\]]{0,30}\]|[_*].|General", re.IGNORECASE)
_CODE_PIECE = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)')
_LONGEST_FORMAT = 255
_MAX_FORMATS = 100_000
_LAST_SERIAL = 2_900_000


class NumberFormat(NamedTuple):
    is_date: bool = False
    is_percent: bool = False
    unit: str = ""
    # For a format of zeros and fixed text, such as "PC-"0000: the text, with None where a digit goes.
    mask: tuple[str | None, ...] = ()


PLAIN = NumberFormat()


def read_formats(package: Package, part: str) -> list[NumberFormat]:
    """The format of each cell style, in the order in which cells refer to them."""
    known = {number: _interpret(code) for number, code in _BUILT_IN.items()}
    styles: list[int] = []
    section = ""

    def enter(name: str) -> None:
        nonlocal section
        section = name

    def define(attributes: Attributes) -> None:
        if section == "formats" and len(known) < _MAX_FORMATS:
            known[int(attributes["numFmtId"])] = _interpret(attributes.get("formatCode", "")[:_LONGEST_FORMAT])

    def add_style(attributes: Attributes) -> None:
        if section == "cells":
            styles.append(int(attributes.get("numFmtId", 0)))

    package.walk(
        part,
        {"numFmts": lambda _: enter("formats"), "cellXfs": lambda _: enter("cells"), "numFmt": define, "xf": add_style},
        {"numFmts": lambda _: enter(""), "cellXfs": lambda _: enter("")},
    )
    return [known.get(number, PLAIN) for number in styles]


def _interpret(code: str) -> NumberFormat:
    positive = code.split(";")[0]
    symbols = _DECORATION.sub("", _LITERAL.sub("", positive)).lower()
    if re.search("[dy]|mmm", symbols) and not re.search("[0#]", symbols):
        return NumberFormat(is_date=True)
    if "%" in symbols:
        return NumberFormat(is_percent=True)
    if re.search("[hs]", symbols) and ":" in symbols:
        return NumberFormat(unit="days")  # a time is stored as a fraction of a day
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    mask: tuple[str | None, ...] = ()
    if "00" in symbols and not _CODE_PIECE.sub("", positive):
        mask = tuple(None if zero else "".join(text) for *text, zero in _CODE_PIECE.findall(positive))
    return NumberFormat(unit=words.lower() if words.isalpha() else "", mask=mask)


def formatted(value: float, style: NumberFormat, epoch_1904: bool) -> Cell:
    if style == PLAIN:
        return value
    if style.is_date:
        return from_serial(value, epoch_1904) if 1 <= value < _LAST_SERIAL else value
    if style.is_percent:
        return Formatted(round(value * 100, 10), "%")
    return Formatted(value, style.unit, _masked(value, style.mask))


def _masked(value: float, mask: tuple[str | None, ...]) -> str:
    if not mask or value < 0 or not value.is_integer():
        return ""
    places = mask.count(None)
    digits = f"{value:.0f}".zfill(places)
    first = len(digits) - places + 1
    pieces = iter([digits[:first], *digits[first:]])
    return "".join(next(pieces) if piece is None else piece for piece in mask)
