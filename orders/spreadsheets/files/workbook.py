"""An XLSX workbook to cells.

This reads the XML itself because no library gives what the import needs in bounded memory. openpyxl's streaming mode
gives a formula or its saved value but never both, so one never calculated looks like an empty cell; it has no merged
ranges or hidden rows; and it holds a whole row however long. Its full mode has the ranges and rows, but loads every
cell before a limit can be checked. python-calamine allocates the whole rectangle between two far-apart cells.
"""

from orders.spreadsheets.core.cells import Grid
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import read_styles
from orders.spreadsheets.files.package import Attributes, Package, unprefixed
from orders.spreadsheets.files.sheets import Sheets
from orders.spreadsheets.files.worksheet import TextRuns, WorkbookParts, read_worksheet


def read_xlsx(package: Package, main: str) -> list[Grid]:
    links = package.links(main)
    contents, settings = _read_contents(package, main)
    parts = {kind: part for kind, part in links.values() if part in package}
    workbook = WorkbookParts(
        strings=_read_strings(package, parts["sharedStrings"]) if "sharedStrings" in parts else [],
        styles=read_styles(package, parts["styles"]) if "styles" in parts else [],
        awaits_calculation=settings.get("fullCalcOnLoad") in ("1", "true"),
    )
    sheets = Sheets(epoch_1904=settings.get("date1904") in ("1", "true"))
    for sheet in contents:
        kind, part = links[unprefixed(sheet)["id"]]
        if kind == "worksheet":
            read_worksheet(package, part, workbook, sheets)
            sheets.end_sheet(sheet["name"], hidden=sheet.get("state", "visible") != "visible")
            sheets.grids[-1].has_quoted_text = any(style.is_quoted for style in workbook.styles)
    return sheets.grids


def _read_contents(package: Package, part: str) -> tuple[list[Attributes], Attributes]:
    sheets: list[Attributes] = []
    settings: Attributes = {}

    def add_sheet(sheet: Attributes) -> None:
        sheets.append(sheet)
        limits.check_sheets(len(sheets))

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
