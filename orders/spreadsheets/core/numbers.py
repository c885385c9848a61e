"""Numbers as people write them, read under each decimal mark that fits."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from orders.spreadsheets.core.cells import Cell, Formatted

POINT, COMMA = ".", ","

_CURRENCY = r"(?:r\$|us\$|u\$s?|\$|€|£|₹|brl|usd|eur|gbp|cad|aud|chf|mxn|ars|clp|cop|inr|cny|jpy|zar|pln|sek|czk)"
_NUMBER = re.compile(
    rf"(?P<before>[-+(]?) ?(?P<currency>{_CURRENCY})? *(?P<inner>[-(]?) ?"
    r"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?P<exponent>e[-+]?\d{1,3})? ?"
    rf"(?P<after>[-)]?) ?(?P<unit>{_CURRENCY}|%|[^\W\d_]+)?\.?(?P<last>\)?)",
    re.ASCII,
)
_PLAIN = re.compile(r"[0-9]+(?:([.,])[0-9][0-9]?)?")  # most cells, and so worth a short cut
_SPELLINGS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*)(?:[{mark}]\d*)?")
    for mark, group in ((POINT, COMMA), (COMMA, POINT))
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "ç": "c", "ü": "u"})
_CURRENCY_CODES = {"r$": "brl", "$": "", "us$": "usd", "u$": "usd", "u$s": "usd", "€": "eur", "£": "gbp"}
_CURRENCY_CODES |= {"₹": "inr", "real": "brl", "reais": "brl", "euro": "eur", "euros": "eur"}
_CURRENCY_CODES |= dict.fromkeys(("dolar", "dólar", "dollar", "us dollar"), "usd")
_LONGEST = 60


class Number(NamedTuple):
    readings: dict[str, Decimal]  # by decimal mark; "1.234" has two
    unit: str = ""
    currency: str | None = None  # "" for a bare dollar sign, which many currencies use


NOT_A_NUMBER = Number({})


def currency_of(text: str) -> str:
    """The code of the currency that the text names, in lower case, or "" if it names none for certain."""
    name = text.lower()
    return _CURRENCY_CODES.get(name, name if re.fullmatch(_CURRENCY, name) else "")


def readings(cell: Cell) -> dict[str, Decimal]:
    return parse(cell).readings


def parse(cell: Cell) -> Number:
    if isinstance(cell, str):
        return _parse_text(cell) if len(cell) <= _LONGEST else NOT_A_NUMBER
    if isinstance(cell, Formatted):
        return parse(cell.value)._replace(unit=cell.unit, currency=cell.currency or None)
    if isinstance(cell, float):
        return Number(dict.fromkeys((POINT, COMMA), Decimal(f"{cell:.15g}")))
    return NOT_A_NUMBER


@lru_cache(maxsize=65_536)
def _parse_text(text: str) -> Number:
    if simple := _PLAIN.fullmatch(text):
        return Number(dict.fromkeys(simple[1] or (POINT, COMMA), Decimal(text.replace(COMMA, POINT))))
    if not text.isascii() and not re.search("[²³¹¼-¾⁰-₟]", text):
        text = unicodedata.normalize("NFKC", text).lower().translate(_SIGNS)
    found = _NUMBER.fullmatch(text.lower())
    if not found or not re.search(r"\d", found["digits"]):
        return NOT_A_NUMBER
    signs = found["before"] + found["inner"] + found["after"] + found["last"]
    if signs not in ("", "+", "-", "()"):
        return NOT_A_NUMBER
    values = {}
    for mark, spelling in _SPELLINGS.items():
        digits = found["digits"]
        if (spelled := spelling.fullmatch(digits)) and not (spelled["group"] and found["exponent"]):
            plain = re.sub(rf"[^\d{mark}]", "", digits).replace(COMMA, POINT) + (found["exponent"] or "")
            values[mark] = Decimal(plain) if signs in ("", "+") else -Decimal(plain)
    unit, currency = found["unit"] or "", found["currency"]
    if re.fullmatch(_CURRENCY, unit):
        unit, currency = "", unit
    return Number(values, unit, _CURRENCY_CODES.get(currency, currency))
