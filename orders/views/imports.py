"""Upload, preview and export, for the order book and every table of plant data."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders import formats
from orders.access import Ability, can, page, require, user_of
from orders.errors import ConflictError, InvalidDataError
from orders.importing import unknown_alloys, uploads
from orders.importing.outcome import ImportResult
from orders.importing.targets import BOOK, Target, export, find_target
from orders.models import Plant, Upload
from orders.setup.equipment import is_equipped
from orders.spreadsheets.core.cells import tidy
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.download import download
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.grids import SUFFIXES
from orders.views.import_corrections import alloy_decisions_in, edits_in, has_corrections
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
        "columns": target.specification.columns,
        "suffixes": ",".join(SUFFIXES),
        "memory": uploads.memory_of(target),
        "is_first": target.slug == BOOK and not is_equipped(target.plant),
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
    elif chosen or answers or has_corrections(request.POST):
        with suppress(SheetError):  # which the preview then reports
            _take_choices(request, target, upload, chosen, answers)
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
            return redirect(_next_page(request, target))
    return redirect(request.path)


def _take_choices(
    request: HttpRequest, target: Target, upload: Upload, chosen: dict[str, str], answers: dict[str, str]
) -> None:
    seen = uploads.review(target, upload)
    edits = edits_in(request.POST, seen)
    if request.POST.get("action") == "correct" or "accept" in request.POST:
        new, aliases, left_out = alloy_decisions_in(request.POST, target, seen)
        edits.always += [("alloy", name) for name in left_out]
        if new or aliases:
            require(request.user, Ability.EDIT)
            with _refusal_shown(request):
                unknown_alloys.store(target.plant, user_of(request), new, aliases)
                messages.success(request, _alloy_summary(new, aliases))
    if edits:
        with _refusal_shown(request):
            uploads.correct(target, upload, edits, seen)
    if chosen or answers:
        lasting = [question.key for question in seen.reading.questions if question.lasting]
        uploads.revise(upload, chosen, answers, lasting)


@contextmanager
def _refusal_shown(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except InvalidDataError as error:
        messages.error(request, str(error))


def _alloy_summary(new: list[str], aliases: dict[str, str]) -> str:
    added = [_("Added to the plant's alloys: %(names)s.") % {"names": ", ".join(new)}] if new else []
    named = _("“%(name)s” is now another name for %(code)s.")
    return " ".join([*added, *(named % {"name": name, "code": code} for name, code in aliases.items())])


def _next_page(request: HttpRequest, target: Target) -> str:
    """After a new plant's first order book comes its set-up."""
    if target.slug == BOOK and can(request.user, Ability.EDIT) and not is_equipped(target.plant):
        return reverse("plant-setup", args=[target.plant.code])
    return _address(target, "rows")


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
    sentences = [text % (counts | {"name": upload.name})]
    if result.left_out:
        left_out = ngettext("%(count)s row was left out.", "%(count)s rows were left out.", result.left_out)
        sentences.append(left_out % {"count": formats.number(result.left_out)})
    return " ".join(sentences)


urlpatterns = [
    path("book/import/", choose_file, name="import-orders"),
    path("book/import/<int:pk>/", preview, name="import-orders-preview"),
    path("book/export/", export_table, name="export-orders"),
    path("data/<slug:slug>/import/", choose_file, name="table-import"),
    path("data/<slug:slug>/import/<int:pk>/", preview, name="table-import-preview"),
    path("data/<slug:slug>/export/", export_table, name="table-export"),
]
