"""What a workbook's number formats say about the numbers that carry them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from orders.spreadsheets.core.cells import Cell, Formatted
from orders.spreadsheets.core.dates import from_serial
from orders.spreadsheets.core.numbers import currency_of
from orders.spreadsheets.files.package import Attributes, Package

_BUILT_IN = {2: "0.00", 9: "0%", 10: "0.00%"}
_BUILT_IN |= dict.fromkeys((*range(14, 18), 22, *range(27, 37), *range(50, 59)), "yyyy-mm-dd")
_BUILT_IN |= dict.fromkeys((*range(18, 22), 45, 46, 47), "h:mm")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_DECORATION = re.compile(r"\[[^\]]{0,30}\]|[_*].|General", re.IGNORECASE)
_CODE_PIECE = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)')
_CURRENCY = re.compile(r"R\$|US\$|[$€£]|BRL|USD|EUR|GBP")
_LONGEST_FORMAT = 255
MAX_FORMATS = 100_000
_LAST_SERIAL = 2_900_000


class NumberFormat(NamedTuple):
    is_date: bool = False
    is_percent: bool = False
    unit: str = ""
    # For a format of zeros and fixed text, such as "PC-"0000: the text, with None where a digit goes.
    mask: tuple[str | None, ...] = ()
    places: int = 0
    currency: str = ""


class Style(NamedTuple):
    format: NumberFormat = NumberFormat()
    is_struck: bool = False
    is_quoted: bool = False


PLAIN = NumberFormat()
UNSTYLED = Style()


def built_in_formats() -> dict[int, NumberFormat]:
    return {number: interpret(code) for number, code in _BUILT_IN.items()}


def read_styles(package: Package, part: str) -> list[Style]:
    """The cell styles of an XLSX workbook, in the order in which cells refer to them."""
    known = built_in_formats()
    styles: list[tuple[int, int, bool]] = []
    struck_fonts: set[int] = set()
    section, fonts = "", 0

    def enter(name: str) -> None:
        nonlocal section
        section = name

    def define(attributes: Attributes) -> None:
        if section == "numFmts" and len(known) < MAX_FORMATS:
            known[int(attributes["numFmtId"])] = interpret(attributes.get("formatCode", ""))

    def add_font(_attributes: Attributes) -> None:
        nonlocal fonts
        fonts += section == "fonts"

    def strike(attributes: Attributes) -> None:
        if section == "fonts" and attributes.get("val") not in ("0", "false"):
            struck_fonts.add(fonts - 1)

    def add_style(attributes: Attributes) -> None:
        if section == "cellXfs" and len(styles) < MAX_FORMATS:
            is_quoted = attributes.get("quotePrefix") == "1"
            styles.append((int(attributes.get("numFmtId", 0)), int(attributes.get("fontId", 0)), is_quoted))

    sections = {
        "numFmts": lambda _: enter("numFmts"),
        "fonts": lambda _: enter("fonts"),
        "cellXfs": lambda _: enter("cellXfs"),
    }
    package.walk(
        part,
        sections | {"numFmt": define, "xf": add_style, "font": add_font, "strike": strike},
        dict.fromkeys(sections, lambda _: enter("")),
    )
    return [Style(known.get(number, PLAIN), font in struck_fonts, is_quoted) for number, font, is_quoted in styles]


@lru_cache(maxsize=1024)
def interpret(code: str) -> NumberFormat:
    positive = code[:_LONGEST_FORMAT].split(";")[0]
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
    fixed = re.fullmatch(r"0+\.(0{1,15})", positive)
    sign = _CURRENCY.search(positive.replace("\\", "").replace("[$-", "").replace("[$", ""))
    return NumberFormat(
        unit=words.lower() if words.isalpha() else "",
        mask=mask,
        places=len(fixed[1]) if fixed else 0,
        currency=currency_of(sign[0]) if sign else "",
    )


def formatted(value: float, style: NumberFormat, epoch_1904: bool) -> Cell:
    if not math.isfinite(value * 100):
        return str(value)
    if style == PLAIN:
        return value
    if style.is_date:
        return from_serial(value, epoch_1904) if 1 <= value < _LAST_SERIAL else value
    if style.is_percent:
        return Formatted(round(value * 100, 10), "%")
    return Formatted(value, style.unit, _masked(value, style.mask), style.places, style.currency)


def _masked(value: float, mask: tuple[str | None, ...]) -> str:
    if not mask or value < 0 or not value.is_integer():
        return ""
    places = mask.count(None)
    digits = f"{value:.0f}".zfill(places)
    first = len(digits) - places + 1
    pieces = iter([digits[:first], *digits[first:]])
    return "".join(next(pieces) if piece is None else piece for piece in mask)
