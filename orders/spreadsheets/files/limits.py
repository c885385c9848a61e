"""How large a spreadsheet may be. Each limit is far above a real order book, and checked before memory is spent."""

from django.utils.translation import gettext as _

from orders.spreadsheets.core.faults import SheetError

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNZIPPED_BYTES = 150 * MEGABYTE
MAX_ROWS = 100_000
MAX_COLUMNS = 256
MAX_CELLS = 2_500_000
MAX_SHEETS = 100
MAX_CELL_CHARACTERS = 32_767
MAX_SECONDS = 30  # for XLS, whose library cannot be held to the other limits while it reads


def check_file_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise SheetError(
            _("The file is too large: the limit is %(limit)d MB. Export only the open lines, or split the file.")
            % {"limit": MAX_FILE_BYTES // MEGABYTE}
        )


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise SheetError(_("The workbook has too many sheets: the limit is %(limit)d.") % {"limit": MAX_SHEETS})


def check_cell_length(characters: int) -> None:
    if characters > MAX_CELL_CHARACTERS:
        raise SheetError(_("A cell is too long: the limit is %(limit)d characters.") % {"limit": MAX_CELL_CHARACTERS})


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        message = _(
            "The file has too many rows: the limit is %(limit)d. Delete what lies below the table, or split it."
        )
        raise SheetError(message % {"limit": MAX_ROWS})
    if columns > MAX_COLUMNS:
        message = _(
            "The file has too many columns: the limit is %(limit)d. Delete what lies to the right of the table."
        )
        raise SheetError(message % {"limit": MAX_COLUMNS})
    if cells > MAX_CELLS:
        message = _("The file has too many cells: the limit is %(limit)d. Delete the columns and sheets not needed.")
        raise SheetError(message % {"limit": MAX_CELLS})
