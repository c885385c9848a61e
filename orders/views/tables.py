"""The pages that list and edit every table in `orders.tables.plant_data`."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from orders import formats
from orders.access import Ability, can, page, require, user_of
from orders.errors import InvalidDataError
from orders.models import Alloy, Plant, PlantRecord
from orders.search import mentions
from orders.services.editing import delete_row, save_row
from orders.setup.estimates import estimated
from orders.tables.plant_data import Table, find_table, tables_of
from orders.views.forms import record_form, show_faults

ROWS_PER_PAGE = 50
UNLISTED = ("minutes", "colour")
EMPTY_MEANS_ALL = ("alloys",)


@dataclass(frozen=True)
class TableCell:
    text: str
    numeric: bool = False
    colour: str = ""


def frame(request: HttpRequest, plant: Plant, table: Table | None = None) -> dict[str, Any]:
    """The context of `orders/data.html`, which these pages extend."""
    return {
        "tables": tables_of(plant),
        "table": table,
        "editable": can(request.user, table.ability if table else Ability.EDIT),
    }


@page(get=Ability.READ)
def rows(request: HttpRequest, plant: Plant, slug: str) -> HttpResponse:
    table = find_table(plant, slug)
    fields = [table.field(name) for name in table.fields if name not in UNLISTED]
    sought = request.GET.get("q", "").strip()
    shown = Paginator(table.rows(plant).filter(_mentions(fields, sought)), ROWS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    guessed = estimated(plant, table)
    context = {
        "headers": [TableCell(_heading(plant, field), _is_numeric(field)) for field in fields],
        "rows": [(record, [_marked(record, field, guessed) for field in fields]) for record in shown],
        "page": shown,
        "sought": sought,
    }
    return render(request, "orders/table.html", frame(request, plant, table) | context)


@page(get=Ability.READ, post=Ability.READ)
def edit(request: HttpRequest, plant: Plant, slug: str, pk: int | None = None) -> HttpResponse:
    table = find_table(plant, slug)
    require(request.user, table.ability)
    record = table.model(plant=plant) if pk is None else get_object_or_404(table.rows(plant), pk=pk)
    title = _("Add to %(table)s") % {"table": table.title} if pk is None else f"{table.title}: {record}"
    form = record_form(record, table.fields, request.POST if request.method == "POST" else None)
    back = reverse("table", args=[plant.code, slug])
    if form.is_valid():
        try:
            saved = save_row(plant, user_of(request), table.model, pk, form.edits())
        except InvalidDataError as error:
            show_faults(form, error)
        else:
            messages.success(request, _("%(row)s is saved.") % {"row": saved})
            return redirect(back)
    delete_url = pk and reverse("table-delete", args=[plant.code, slug, pk])
    return render(
        request, "form.html", {"form": form, "title": title, "about": table.about, "back": back, "delete": delete_url}
    )


@page(post=Ability.READ)
def delete(request: HttpRequest, plant: Plant, slug: str, pk: int) -> HttpResponse:
    table = find_table(plant, slug)
    require(request.user, table.ability)
    name = str(get_object_or_404(table.rows(plant), pk=pk))
    delete_row(plant, user_of(request), table.model, pk)
    messages.success(request, _("%(row)s is deleted.") % {"row": name})
    return redirect("table", plant.code, slug)


def _mentions(fields: list[Any], sought: str) -> models.Q:
    texts = [field.name for field in fields if isinstance(field, models.CharField)]
    texts += [f"{field.name}__{field.related_model.NAMED_BY}" for field in fields if field.many_to_one]
    return mentions(sought, *texts) if sought else models.Q()


def _is_numeric(field: Any) -> bool:
    return isinstance(field, models.IntegerField | models.FloatField)


def _heading(plant: Plant, field: Any) -> str:
    return formats.field_heading(field.name, capfirst(field.verbose_name), plant.currency)


def _marked(record: PlantRecord, field: Any, estimates: set[tuple[int, str]]) -> TableCell:
    cell = _cell(record, field)
    if (record.pk, field.name) in estimates:
        return TableCell(_("%(figure)s (estimate)") % {"figure": cell.text}, numeric=True)
    return cell


def _cell(record: PlantRecord, field: Any) -> TableCell:
    value = getattr(record, field.name)
    if field.many_to_many:
        empty = _("all") if field.name in EMPTY_MEANS_ALL else formats.MISSING
        return TableCell(", ".join(map(str, value.all())) or empty)
    if _is_numeric(field):
        return TableCell(formats.field_number(field.name, value), numeric=True)
    if isinstance(value, bool):
        return TableCell(_("yes") if value else _("no"))
    if isinstance(value, date):
        return TableCell(formats.day(value))
    if field.choices:
        return TableCell(getattr(record, f"get_{field.name}_display")())
    subject = record if field.name == "code" else value
    return TableCell(
        formats.MISSING if value in (None, "") else str(value),
        colour=subject.colour if isinstance(subject, Alloy) else "",
    )


urlpatterns = [
    path("data/<slug:slug>/", rows, name="table"),
    path("data/<slug:slug>/new/", edit, name="table-new"),
    path("data/<slug:slug>/<int:pk>/", edit, name="table-edit"),
    path("data/<slug:slug>/<int:pk>/delete/", delete, name="table-delete"),
]
