"""The routes of every table in `orders.tables.plant_data`."""

from collections.abc import Iterator
from typing import Any

from django.db.models import DateField, IntegerField, Model, QuerySet
from django.http import Http404
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.orders.bulk import DryRunSerializer, UpsertSerializer, counts_of
from dss.api.protocol.base import InPlant, KnownFieldsOnly, checked
from dss.api.protocol.changes import ChangedSince
from dss.api.protocol.parameters import WholeNumberFilter
from orders.access import Ability, user_of
from orders.errors import Fault, InvalidDataError
from orders.importing import table_rows
from orders.services.editing import delete_row, save_row
from orders.spreadsheets.files.limits import MAX_ROWS
from orders.tables.plant_data import TABLES, Table

# A row can be sent back as it was read.
REPORTED = ("id", "updated_at")


class NameField(serializers.SlugRelatedField):
    """Another row of the same plant, by its code."""

    def get_queryset(self) -> QuerySet:
        rows: Any = super().get_queryset()
        return rows.filter(plant=self.context["view"].plant)


class RowSerializer(KnownFieldsOnly, serializers.ModelSerializer):
    serializer_related_field = NameField

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        kind, options = super().build_relational_field(field_name, relation_info)
        return kind, options | {"slug_field": relation_info.related_model.NAMED_BY}

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if field_name == "minutes":
            return serializers.DictField, {"child": serializers.FloatField(min_value=0), "required": False}
        return super().build_standard_field(field_name, model_field)


class TableView(InPlant, generics.GenericAPIView):
    table: Table
    lookup_url_kwarg = "id"

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        if self.plant.kind not in self.table.kinds:
            raise Http404

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.table.model.objects.none()
        return self.table.rows(self.plant).order_by("pk")

    def save(self, serializer: serializers.BaseSerializer) -> None:
        pk = serializer.instance.pk if serializer.instance else None
        values = serializer.validated_data
        serializer.instance = save_row(self.plant, user_of(self.request), self.table.model, pk, values)


class Rows(TableView, generics.ListCreateAPIView):
    filter_backends = [filters.DjangoFilterBackend, ChangedSince]

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        self.save(serializer)


class Row(TableView, generics.RetrieveUpdateDestroyAPIView):
    def perform_update(self, serializer: serializers.BaseSerializer) -> None:
        self.save(serializer)

    def perform_destroy(self, instance: Model) -> None:
        delete_row(self.plant, user_of(self.request), self.table.model, instance.pk)


class Bulk(TableView):
    pagination_class = None

    def post(self, request: Request, **_route: object) -> Response:
        rows = _checked_rows(self.table, request.data)
        numbers = range(1, len(rows) + 1)
        if checked(DryRunSerializer, request.query_params.dict())["dry_run"]:
            return Response(counts_of(table_rows.preview(self.plant, self.table, rows, numbers, ()).result()))
        return Response(counts_of(table_rows.apply(self.plant, self.table, rows, numbers, (), user_of(request))))


def _checked_rows(table: Table, rows: object) -> list[dict[str, object]]:
    if not isinstance(rows, list):
        raise InvalidDataError(Fault(_("Send a list of rows.")))
    if len(rows) > MAX_ROWS:
        raise InvalidDataError(Fault(_("Send at most %(limit)d rows at a time.") % {"limit": MAX_ROWS}))
    unknown = _("There is no such field. Choose from: %(names)s.") % {"names": ", ".join(table.fields)}
    faults, known = [], {*table.fields, *REPORTED}
    for number, row in enumerate(rows, start=1):
        if isinstance(row, dict):
            faults += [Fault(unknown, name[:100], number) for name in row if name not in known]
        else:
            faults.append(Fault(_("Send each row as an object."), None, number))
    if faults:
        raise InvalidDataError(*faults)
    return rows


def _key_filters(table: Table) -> dict[str, filters.Filter]:
    """A row is found by its key, with another table's row written as in the row itself."""
    found = {}
    for name in table.key:
        field = table.field(name)
        if field.is_relation:
            found[name] = filters.CharFilter(f"{name}__{field.related_model.NAMED_BY}")
        elif isinstance(field, IntegerField):
            found[name] = WholeNumberFilter()
        else:
            found[name] = filters.DateFilter() if isinstance(field, DateField) else filters.CharFilter()
    return found


def _bulk_route(table: Table, name: str, settings: dict[str, object]) -> URLPattern:
    needed = {field: {"required": field in table.key} for field in table.fields}
    meta = type("Meta", (), {"model": table.model, "fields": table.fields, "extra_kwargs": needed, "validators": []})
    serializer = type(f"{name}BulkRowSerializer", (RowSerializer,), {"Meta": meta})
    described = extend_schema(
        tags=["plant data"],
        description="Upserts the rows, all or none. What a row leaves out stays as stored, and null empties a field.",
        parameters=[DryRunSerializer],
        request=serializer(many=True),
        responses=UpsertSerializer,
    )
    view: Any = described(type(f"{name}Bulk", (Bulk,), dict(settings)))
    return path(f"plants/<slug:code>/{table.slug}/bulk/", view.as_view(), name=f"{table.slug}-bulk")


def _routes(table: Table) -> Iterator[URLPattern]:
    name = "".join(word.title() for word in table.slug.split("-"))
    # Uniqueness is checked when the row is saved, under the plant's lock.
    meta = type("Meta", (), {"model": table.model, "fields": ["id", *table.fields, "updated_at"], "validators": []})
    serializer = type(f"{name}RowSerializer", (RowSerializer,), {"Meta": meta})
    settings = {"table": table, "ability": table.ability, "serializer_class": serializer, "__doc__": str(table.about)}
    settings["filterset_class"] = type(f"{name}Filter", (filters.FilterSet,), _key_filters(table))
    if table.ability == Ability.ORDERS:
        yield _bulk_route(table, name, settings)
    for base, route, suffix in ((Rows, "", ""), (Row, "<int:id>/", "-row")):
        view: Any = extend_schema(tags=["plant data"])(type(name + base.__name__, (base,), dict(settings)))
        yield path(f"plants/<slug:code>/{table.slug}/{route}", view.as_view(), name=table.slug + suffix)


urlpatterns = [route for table in TABLES for route in _routes(table)]
