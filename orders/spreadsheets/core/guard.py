"""Keeps text as text in a CSV file, which has no cell types: an apostrophe goes before what would be misread."""

import re

ERROR_VALUE = re.compile(
    r"#(?:N/[AD]|(?:REF|VALUE|VALOR|DIV/0|NUM|NÚM|NULL|NULO|SPILL|DESPEJAR|CALC)!|(?:NAME|NOME)\?|####+)"
)
WHOLE_WITH_POINT = re.compile(r"(?:0|[1-9]\d*)\.0")
ROUNDED_CODE = re.compile(r"\d[.,]\d+E\+\d\d")
NULL = re.compile(r"NULL|[nN]ull|\\N|[(<\[](?:null|NULL)[)>\]]|None|nan|NaT|<NA>|[Nn]/[Aa]")
DITTO = re.compile(
    r"[\"“”„〃″↑]|''|,,|-\s?(?:[\"“”„〃]|do)\s?-|[ií]dem\.?|ditto|dito|dto\.|do\.|id\.|same(?: as above)?|(?:o )?mesmo",
    re.I,
)
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def _needs_guard(text: str) -> bool:
    text = text.strip()
    return text.startswith(_FORMULA_STARTS) or any(
        pattern.fullmatch(text) for pattern in (ERROR_VALUE, WHOLE_WITH_POINT, ROUNDED_CODE, NULL, DITTO)
    )


def guard(text: str) -> str:
    return "'" + text if _needs_guard(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the apostrophe that other programs put before digits to keep their zeros."""
    if text.startswith("'") and (_needs_guard(text[1:]) or text[1:].isdigit()):
        return text[1:].strip()
    return text
