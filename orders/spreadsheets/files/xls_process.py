"""A program that reads an XLS workbook on standard input, and prints its contents as lines of JSON.

xlrd follows the pointers and counts in a file without limit, so a damaged one can make it loop or fill the memory.
It therefore runs here, in a process that can be stopped, and that imports nothing of the project.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import xlrd

_MEMORY_BYTES = 768 * 1024 * 1024
_EMPTY = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


def contents(content: bytes, most_cells: int) -> Iterator[dict[str, Any]]:
    """The styles, then each sheet's rows followed by the sheet itself. A text is given once, and then by number."""
    with Path(os.devnull).open("w", encoding="utf-8") as log:
        book = xlrd.open_workbook(
            file_contents=content, logfile=log, formatting_info=True, on_demand=True, ragged_rows=True
        )
        formats = {key: found.format_str or "" for key, found in book.format_map.items()}
        struck = {number for number, font in enumerate(book.font_list) if font.struck_out}
        styles = [(style.format_key, style.font_index in struck) for style in book.xf_list]
        yield {"styles": styles, "formats": formats, "epoch_1904": bool(book.datemode)}
        texts: dict[str, int] = {}
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            for row in range(sheet.nrows):
                cells = [(column, cell) for column, cell in enumerate(sheet.row(row)) if cell.ctype not in _EMPTY]
                if cells:
                    yield {"row": row + 1, "cells": [_cell(column, cell, texts) for column, cell in cells]}
                    most_cells -= len(cells)
                    if most_cells < 0:
                        return
            hidden = [row + 1 for row, found in sheet.rowinfo_map.items() if found.hidden]
            yield {"name": sheet.name, "hidden": sheet.visibility, "hidden_rows": hidden, "merges": sheet.merged_cells}
            book.unload_sheet(index)


def _cell(column: int, cell: Any, texts: dict[str, int]) -> tuple[int, int, object, int]:
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_TEXT:
        value = texts.get(value, value)
        texts.setdefault(cell.value, len(texts))
    return column, cell.ctype, value, cell.xf_index


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # not every system has this limit
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    for entry in contents(sys.stdin.buffer.read(), int(sys.argv[1])):
        print(json.dumps(entry, separators=(",", ":")))


if __name__ == "__main__":
    main()
