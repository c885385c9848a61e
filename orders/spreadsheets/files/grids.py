"""A file's bytes to cells. The content decides how it is read, since exports often carry the wrong extension."""

import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from xml.parsers import expat

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Grid, Row
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.decoding import decode
from orders.spreadsheets.files.delimited import read_delimited
from orders.spreadsheets.files.excel_xml import read_excel_xml
from orders.spreadsheets.files.fixed_width import read_fixed_width
from orders.spreadsheets.files.opendocument import read_opendocument
from orders.spreadsheets.files.package import Package
from orders.spreadsheets.files.web_page import read_web_archive, read_web_pages
from orders.spreadsheets.files.workbook import read_xlsx
from orders.spreadsheets.files.xls import read_xls
from orders.spreadsheets.files.xlsb import read_xlsb

# What a page may offer to upload.
SUFFIXES = tuple(f".{name}" for name in "xlsx xlsm xlsb xls ods fods csv tsv txt prn htm html mht mhtml xml".split())  # noqa: SIM905

_XLS_STARTS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_MARKUP = re.compile(
    r"\s*<(?:\?xml|\?mso|!--|!doctype|html|table|meta|head|body|style|div|h\d|[pb]\b|[\w:]*workbook)", re.I
)
_ARCHIVE = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,9}?MIME-Version:", re.I)
# Beside the parsers' own errors: those of a field that is missing or malformed, and of a zip with a password.
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, struct.error, EOFError, RuntimeError, OSError)
_BAD_FIELD = (LookupError, ValueError, TypeError, OverflowError)


def read_grids(content: bytes, header_score: Callable[[Row], int]) -> list[Grid]:
    """The sheets that hold anything; at least one."""
    limits.check_file_size(len(content))
    if content.startswith(b"%PDF"):
        raise SheetError(_("This is a PDF. Export the report as XLSX or CSV."))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        grids = _unless_damaged(lambda: _read_package(Package(content)))
    elif content.startswith(_XLS_STARTS):
        grids = _unless_damaged(lambda: read_xls(content))
    elif _ARCHIVE.match(content[:2_000]):
        grids = _unless_damaged(lambda: read_web_archive(content.removeprefix(b"\xef\xbb\xbf").lstrip()))
    elif _MARKUP.match(text := decode(content)):
        grids = _unless_damaged(lambda: _read_markup(text))
    else:
        grids = [_read_text(text, header_score)]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise SheetError(_("The file is empty: it has no header and no rows. Export it again."))
    return grids


def _unless_damaged(read: Callable[[], list[Grid]]) -> list[Grid]:
    try:
        return read()
    except SheetError:
        raise
    except _DAMAGE + _BAD_FIELD:
        raise SheetError(_("The workbook is damaged or cut short. Open it and save it again as XLSX.")) from None


def _read_package(package: Package) -> list[Grid]:
    if "content.xml" in package:
        package.check_size("content.xml")
        return read_opendocument(package.chunks("content.xml"))
    main = dict(package.links("").values()).get("officeDocument", "") if "_rels/.rels" in package else ""
    if main.endswith(".bin"):
        return read_xlsb(package, main)
    if not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
        raise SheetError(_("This is not a spreadsheet. Save it as XLSX or CSV."))
    return read_xlsx(package, main)


def _read_markup(text: str) -> list[Grid]:
    start = text[:10_000]
    if re.search(r"<(?:\w+:)?Workbook\b", start):
        return read_excel_xml(_xml_chunks(text))
    if "<office:document" in start:
        return read_opendocument(_xml_chunks(text))
    if not re.search("<t[dh]", text, re.IGNORECASE):
        raise SheetError(_("This web page or XML file holds no table. Open it in Excel and save it as XLSX."))
    return read_web_pages([text])


def _xml_chunks(text: str) -> Iterator[bytes]:
    """In UTF-8, and so without the declaration, which may name another encoding."""
    content = re.sub(r"\A\s*<\?xml [^>]*>", "", text).encode(errors="replace")
    return (content[start : start + limits.MEGABYTE] for start in range(0, len(content), limits.MEGABYTE))


def _read_text(text: str, header_score: Callable[[Row], int]) -> Grid:
    """Delimited, unless columns of fixed width reveal more of a header."""
    grid = read_delimited(text, header_score)
    found = max(map(header_score, grid.rows[:200]), default=0)
    if found < 3:
        report, score = read_fixed_width(text, header_score)
        return report if score > found else grid
    return grid
