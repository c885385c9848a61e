"""A file's bytes to cells. The content decides how it is read, since exports often carry the wrong extension."""

import re
from collections.abc import Callable

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Grid, Row
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.decoding import decode
from orders.spreadsheets.files.delimited import read_delimited
from orders.spreadsheets.files.workbook import read_workbook

_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head|body)", re.IGNORECASE)


def read_grids(content: bytes, header_score: Callable[[Row], int]) -> list[Grid]:
    """The sheets that hold anything; at least one."""
    limits.check_file_size(len(content))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        grids = read_workbook(content)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SheetError(
            _("This is an old XLS workbook, or one with a password. Open it and save it as XLSX with no password.")
        )
    elif content.startswith(b"%PDF"):
        raise SheetError(_("This is a PDF. Export the report as XLSX or CSV."))
    else:
        text = decode(content)
        if _MARKUP.match(text):
            raise SheetError(_("This is a web page or XML, whatever its name. Open it in Excel and save it as XLSX."))
        grids = [read_delimited(text, header_score)]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise SheetError(_("The file is empty: it has no header and no rows. Export it again."))
    return grids
