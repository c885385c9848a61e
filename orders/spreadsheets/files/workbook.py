"""An XLSX workbook to cells.

This reads the XML itself because no library gives what the import needs in bounded memory. openpyxl's streaming mode
gives a formula or its saved value but never both, so one never calculated looks like an empty cell; it has no merged
ranges or hidden rows; and it holds a whole row however long. Its full mode has the ranges and rows, but loads every
cell before a limit can be checked. python-calamine allocates the whole rectangle between two far-apart cells.
"""

import zipfile
import zlib
from xml.parsers import expat

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Grid
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import read_formats
from orders.spreadsheets.files.package import Attributes, Package
from orders.spreadsheets.files.worksheet import TextRuns, WorkbookParts, read_worksheet

_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, OverflowError)
_UNSUPPORTED_ZIP = (RuntimeError, OSError)  # encrypted, or of a later zip version


def read_workbook(content: bytes) -> list[Grid]:
    try:
        return _read_sheets(Package(content))
    except SheetError:
        raise
    except _DAMAGE + _UNSUPPORTED_ZIP:
        raise SheetError(_("The workbook is damaged or cut short. Open it and save it again as XLSX.")) from None


def _read_sheets(package: Package) -> list[Grid]:
    main = dict(package.links("").values()).get("officeDocument", "") if "_rels/.rels" in package else ""
    if not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
        raise SheetError(_("This is not an XLSX workbook. Open it and save it as XLSX or CSV."))
    links = package.links(main)
    sheets, settings = _read_contents(package, main)
    parts = {kind: part for kind, part in links.values() if part in package}
    workbook = WorkbookParts(
        strings=_read_strings(package, parts["sharedStrings"]) if "sharedStrings" in parts else [],
        formats=read_formats(package, parts["styles"]) if "styles" in parts else [],
        epoch_1904=settings.get("date1904") in ("1", "true"),
        awaits_calculation=settings.get("fullCalcOnLoad") in ("1", "true"),
    )
    grids = []
    for sheet in sheets:
        kind, part = links[{name.rpartition(":")[2]: value for name, value in sheet.items()}["id"]]
        if kind == "worksheet":
            grid = read_worksheet(package, part, workbook)
            grid.name, grid.hidden = sheet["name"][:100], sheet.get("state", "visible") != "visible"
            grids.append(grid)
    return grids


def _read_contents(package: Package, part: str) -> tuple[list[Attributes], Attributes]:
    sheets: list[Attributes] = []
    settings: Attributes = {}

    def add_sheet(sheet: Attributes) -> None:
        sheets.append(sheet)
        if len(sheets) > limits.MAX_SHEETS:
            message = _("The workbook has too many sheets: the limit is %(limit)d.")
            raise SheetError(message % {"limit": limits.MAX_SHEETS})

    package.walk(part, {"sheet": add_sheet, "workbookPr": settings.update, "calcPr": settings.update})
    return sheets, settings


def _read_strings(package: Package, part: str) -> list[str]:
    strings: list[str] = []
    runs = TextRuns()

    def add(_text: str) -> None:
        strings.append(runs.take())
        limits.check_extent(cells=len(strings))

    package.walk(part, runs.starts, runs.ends | {"si": add})
    return strings
