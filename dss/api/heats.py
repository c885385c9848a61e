"""Released heats, and their pour."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.base import KnownFieldsOnly
from dss.api.release_shapes import InRelease, ReleaseSerializer, each_line_once
from dss.api.releases import OneRelease, ReleasedList, with_release
from dss.kinds.cycle.pour import Poured, record_pour, with_loads
from dss.models import Heat, HeatLoad, Release
from dss.models.heats import NUMBER_LENGTH
from orders.access import user_of
from orders.models import Plant
from orders.models.fields import LARGEST


class HeatLoadSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="commitment.line_id")
    order = serializers.CharField(source="commitment.line.order")
    line = serializers.CharField(source="commitment.line.line")
    customer = serializers.CharField(source="commitment.facts.customer", allow_blank=True)
    part = serializers.CharField(source="commitment.facts.part")

    class Meta:
        model = HeatLoad
        fields = ["order_line", "order", "line", "customer", "part", "mould_kg", "moulds", "filled"]


class ReleasedHeatSerializer(InRelease, serializers.ModelSerializer):
    furnace = serializers.CharField(source="furnace_code")
    alloy = serializers.CharField(source="alloy.code")
    planned_kg = serializers.FloatField()
    poured_kg = serializers.FloatField(allow_null=True)
    lines = HeatLoadSerializer(source="loads", many=True, help_text="None in a wash heat.")

    class Meta:
        model = Heat
        fields = [
            *("id", "release", "cycle", "state", "furnace", "turn", "alloy", "capacity_kg", "planned_kg"),
            *("number", "melted", "poured_kg", "lines", "updated_at"),
        ]
        validators: list[Any] = []


class FilledSerializer(KnownFieldsOnly, serializers.Serializer):
    order_line = serializers.IntegerField()
    filled = serializers.IntegerField(min_value=0, max_value=LARGEST, help_text="Moulds.")


class PouredSerializer(KnownFieldsOnly, serializers.Serializer):
    id = serializers.IntegerField(help_text="The heat's.")
    number = serializers.CharField(max_length=NUMBER_LENGTH, allow_blank=True, required=False)
    melted = serializers.BooleanField(required=False)
    lines = FilledSerializer(many=True, default=list)

    def validate_lines(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return each_line_once(rows)


class PourSerializer(KnownFieldsOnly, serializers.Serializer):
    heats = PouredSerializer(many=True, default=list, help_text="Only heat numbers, and what did not go as planned.")


class Heats(ReleasedList):
    """Released heats, in melting order. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = with_release(with_loads(Heat.objects.all()))
    serializer_class = ReleasedHeatSerializer


class Pour(OneRelease):
    def get_queryset(self) -> QuerySet[Release]:
        return super().get_queryset().filter(plant__kind=Plant.Kind.CYCLE)

    @extend_schema(request=PourSerializer)
    def post(self, request: Request, **_route: Any) -> Response:
        """Records the pour. With an empty body, all went as planned. Sent again, it corrects the record."""
        release = self.get_object()
        differences = [_poured(heat) for heat in self.body(PourSerializer)["heats"]]
        return Response(ReleaseSerializer(record_pour(release, user_of(request), differences)).data)


def _poured(heat: dict[str, Any]) -> Poured:
    filled = {row["order_line"]: row["filled"] for row in heat["lines"]}
    return Poured(heat["id"], heat.get("number"), heat.get("melted"), filled)


urlpatterns = [
    path("plants/<slug:code>/heats/", Heats.as_view(), name="heats"),
    path("releases/<int:id>/pour/", Pour.as_view(), name="release-pour"),
]
