"""Upload, preview and export, for the order book and every table of plant data."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from orders import formats
from orders.access import Ability, page, require, user_of
from orders.errors import ConflictError
from orders.importing import uploads
from orders.importing.outcome import ImportResult
from orders.importing.targets import BOOK, Target, export, find_target
from orders.models import Plant, Upload
from orders.spreadsheets.core.cells import tidy
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.download import download
from orders.spreadsheets.files import limits
from orders.views.import_preview import preview_context

_LONGEST_CHOICE = 250


@page(get=Ability.READ)
def export_table(request: HttpRequest, plant: Plant, slug: str = BOOK) -> HttpResponse:
    """`?format=csv` for CSV, and `?blank=1` for the headers alone."""
    blank = "blank" in request.GET
    stem = f"{slug}-template" if blank else f"{plant.code}-{slug}-{plant.today()}"
    return download([export(find_target(plant, slug), blank=blank)], stem, request.GET.get("format", "xlsx"))


@page(get=Ability.READ, post=Ability.READ)
def choose_file(request: HttpRequest, plant: Plant, slug: str = BOOK) -> HttpResponse:
    target = _target(request, plant, slug)
    if request.method != "POST":
        return _upload_page(request, target)
    file = request.FILES.get("file")
    if file is None:
        return _upload_page(request, target, _("Choose a file first."))
    try:
        limits.check_file_size(file.size or 0)
    except SheetError as error:
        return _upload_page(request, target, str(error))
    upload = uploads.receive(target, user_of(request), file.name or "", file.read())
    return redirect(_address(target, "preview", upload.pk))


@page(get=Ability.READ, post=Ability.READ)
def preview(request: HttpRequest, plant: Plant, pk: int, slug: str = BOOK) -> HttpResponse:
    target = _target(request, plant, slug)
    upload = Upload.objects.filter(pk=pk, plant=plant, table=slug, user=user_of(request)).first()
    if upload is None:
        messages.info(request, _("That file is no longer waiting: it was imported or discarded, or it has expired."))
        return redirect(_address(target, "upload"))
    if request.method == "POST":
        return _act(request, target, upload)
    try:
        review = uploads.review(target, upload)
    except SheetError as error:
        return _upload_page(request, target, f"{upload.name}: {error}")
    return render(request, "orders/import_preview.html", preview_context(target, upload, review))


def _target(request: HttpRequest, plant: Plant, slug: str) -> Target:
    """The table to import, if the user has the ability that it asks for."""
    target = find_target(plant, slug)
    require(request.user, target.ability)
    return target


def _address(target: Target, name: str, *more: int) -> str:
    book, table = {
        "upload": ("import-orders", "table-import"),
        "preview": ("import-orders-preview", "table-import-preview"),
        "export": ("export-orders", "table-export"),
        "rows": ("workbench-main", "table"),
    }[name]
    if target.slug == BOOK:
        return reverse(book, args=[target.plant.code, *more])
    return reverse(table, args=[target.plant.code, target.slug, *more])


def _upload_page(request: HttpRequest, target: Target, refusal: str = "") -> HttpResponse:
    context = {
        "target": target,
        "refusal": refusal,
        "addresses": {name: _address(target, name) for name in ("upload", "export", "rows")},
        "megabytes": limits.MAX_FILE_BYTES // limits.MEGABYTE,
        "most_rows": limits.MAX_ROWS,
    }
    return render(request, "orders/import.html", context)


def _act(request: HttpRequest, target: Target, upload: Upload) -> HttpResponse:
    action = request.POST.get("action")
    if action == "discard":
        upload.delete()
        return redirect(_address(target, "upload"))
    chosen, answers = _edited(request, "column"), _edited(request, "answer")
    if action == "forget":
        uploads.forget_choices(upload)
    elif chosen or answers:
        uploads.revise(upload, chosen, answers)
        if action == "import":
            messages.warning(request, _("Your choices changed, so nothing was imported yet. Check the new preview."))
    elif action == "import":
        try:
            cancel_missing = "cancel_missing" in request.POST
            result = uploads.confirm(target, upload, request.POST.get("fingerprint", ""), cancel_missing=cancel_missing)
        except ConflictError as error:
            messages.warning(request, str(error))
        else:
            messages.success(request, _summary(upload, result))
            return redirect(_address(target, "rows"))
    return redirect(request.path)


def _edited(request: HttpRequest, kind: str) -> dict[str, str]:
    """The controls named `kind:name` whose value differs from the one that the page was shown with."""
    return {
        tidy(name.removeprefix(f"{kind}:"))[:_LONGEST_CHOICE]: tidy(value)[:_LONGEST_CHOICE]
        for name, value in request.POST.dict().items()
        if name.startswith(f"{kind}:") and isinstance(value, str) and value != request.POST.get(f"shown:{name}")
    }


def _summary(upload: Upload, result: ImportResult) -> str:
    counts = {name: formats.number(getattr(result, name)) for name in ("created", "updated", "unchanged", "cancelled")}
    if result.cancelled:
        text = _(
            "Imported %(name)s: %(created)s new, %(updated)s changed, %(unchanged)s unchanged, %(cancelled)s cancelled."
        )
    else:
        text = _("Imported %(name)s: %(created)s new, %(updated)s changed, %(unchanged)s unchanged.")
    return text % (counts | {"name": upload.name})


urlpatterns = [
    path("book/import/", choose_file, name="import-orders"),
    path("book/import/<int:pk>/", preview, name="import-orders-preview"),
    path("book/export/", export_table, name="export-orders"),
    path("data/<slug:slug>/import/", choose_file, name="table-import"),
    path("data/<slug:slug>/import/<int:pk>/", preview, name="table-import-preview"),
    path("data/<slug:slug>/export/", export_table, name="table-export"),
]
