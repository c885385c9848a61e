"""Sends tables to the browser as a file."""

from collections.abc import Sequence

from django.http import Http404, HttpResponse
from django.utils.formats import get_format
from django.utils.http import content_disposition_header

from orders.spreadsheets.writing import ExportTable, write_csv, write_xlsx

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(sheets: Sequence[ExportTable], stem: str, extension: str = "xlsx") -> HttpResponse:
    """`stem.xlsx` with every sheet, or `stem.csv` with the first, in the number style of the user's language."""
    if extension == "xlsx":
        response = HttpResponse(write_xlsx(sheets), content_type=XLSX_TYPE)
    elif extension == "csv":
        content = write_csv(sheets[0], decimal_comma=get_format("DECIMAL_SEPARATOR") == ",")
        response = HttpResponse(content, content_type="text/csv; charset=utf-8")
    else:
        raise Http404
    name = "".join(letter if letter.isalnum() or letter in "-_ " else "-" for letter in stem)
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{extension}") or "attachment"
    return response
