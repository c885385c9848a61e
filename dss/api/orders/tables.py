"""The routes of every table in `orders.tables.plant_data`."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request

from dss.api.protocol.base import InPlant, KnownFieldsOnly
from dss.api.protocol.changes import ChangedSince
from orders.access import user_of
from orders.services.editing import delete_row, save_row
from orders.tables.plant_data import TABLES, Table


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
    filter_backends = [ChangedSince]

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        self.save(serializer)


class Row(TableView, generics.RetrieveUpdateDestroyAPIView):
    def perform_update(self, serializer: serializers.BaseSerializer) -> None:
        self.save(serializer)

    def perform_destroy(self, instance: Model) -> None:
        delete_row(self.plant, user_of(self.request), self.table.model, instance.pk)


def _routes(table: Table) -> Iterator[URLPattern]:
    name = "".join(word.title() for word in table.slug.split("-"))
    # Uniqueness is checked when the row is saved, under the plant's lock.
    meta = type("Meta", (), {"model": table.model, "fields": ["id", *table.fields, "updated_at"], "validators": []})
    serializer = type(f"{name}RowSerializer", (RowSerializer,), {"Meta": meta})
    settings = {"table": table, "ability": table.ability, "serializer_class": serializer, "__doc__": str(table.about)}
    for base, route, suffix in ((Rows, "", ""), (Row, "<int:id>/", "-row")):
        view: Any = extend_schema(tags=["plant data"])(type(name + base.__name__, (base,), dict(settings)))
        yield path(f"plants/<slug:code>/{table.slug}/{route}", view.as_view(), name=table.slug + suffix)


urlpatterns = [route for table in TABLES for route in _routes(table)]
