"""An XLS workbook to cells, by way of `xls_process`."""

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Cell, Grid
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import PLAIN, UNSTYLED, Style, built_in_formats, formatted, interpret
from orders.spreadsheets.files.sheets import ERRORS, Sheets, error_cell, text_cell

_TEXT, _BOOLEAN, _ERROR = 1, 4, 5  # as xlrd numbers the kinds of cell


def read_xls(content: bytes) -> list[Grid]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py")), str(limits.MAX_CELLS)]
    try:
        result = subprocess.run(command, input=content, capture_output=True, timeout=limits.MAX_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        message = _("The workbook takes too long to read: the limit is %(limit)d seconds. Save it as XLSX.")
        raise SheetError(message % {"limit": limits.MAX_SECONDS}) from None
    except subprocess.CalledProcessError:
        message = _("The workbook is damaged, or has a password. Open it and save it as XLSX with no password.")
        raise SheetError(message) from None
    return _grids(map(json.loads, result.stdout.splitlines()))


def _grids(entries: Iterable[dict[str, Any]]) -> list[Grid]:
    sheets = Sheets()
    styles: list[Style] = []
    texts: list[str | None] = []
    for entry in entries:
        if "cells" in entry:
            for column, kind, value, number in entry["cells"]:
                style = styles[number] if 0 <= number < len(styles) else UNSTYLED
                sheets.put(entry["row"], column, _cell(kind, value, style, texts, sheets), style.is_struck)
        elif "styles" in entry:
            formats = built_in_formats() | {int(key): interpret(code) for key, code in entry["formats"].items() if code}
            styles = [Style(formats.get(key, PLAIN), is_struck) for key, is_struck in entry["styles"]]
            sheets.epoch_1904 = entry["epoch_1904"]
        else:
            for row in entry["hidden_rows"]:
                sheets.hide(row)
            for top, bottom, column, _last_column in entry["merges"]:
                sheets.merge(column, top + 1, bottom)
            sheets.end_sheet(entry["name"], hidden=bool(entry["hidden"]))
    return sheets.grids


def _cell(kind: int, value: Any, style: Style, texts: list[str | None], sheets: Sheets) -> Cell:
    if kind == _TEXT:
        if isinstance(value, int):
            return texts[value]
        texts.append(text_cell(value))
        return texts[-1]
    if kind == _BOOLEAN:
        return bool(value)
    if kind == _ERROR:
        return error_cell(ERRORS.get(value, "#N/A"))
    return formatted(float(value), style.format, sheets.epoch_1904)
