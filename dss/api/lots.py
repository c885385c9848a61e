"""Released lots, and what they yielded: for the plants that are not planned by cycle."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.base import KnownFieldsOnly
from dss.api.release_shapes import InRelease, ReleaseSerializer
from dss.api.releases import OneRelease, ReleasedList, with_release
from dss.kinds.rolling.pour import Made, record_lots
from dss.models import Lot, Release
from orders.access import user_of
from orders.models import Plant
from orders.models.fields import LARGEST


class ReleasedLotSerializer(InRelease, serializers.ModelSerializer):
    part = serializers.CharField(source="part.code")
    alloy = serializers.CharField(source="alloy.code", help_text="The alloy that was ordered.")

    class Meta:
        model = Lot
        fields = [
            *("id", "release", "cycle", "state", "day", "shift", "place", "turn", "part", "alloy", "melted", "setup"),
            *("moulds", "planned", "expected", "poured", "good", "updated_at"),
        ]


class MadeSerializer(KnownFieldsOnly, serializers.Serializer):
    id = serializers.IntegerField(help_text="The lot's.")
    poured = serializers.IntegerField(min_value=0, max_value=LARGEST, required=False, help_text="Castings.")
    good = serializers.IntegerField(
        min_value=0, max_value=LARGEST, required=False, help_text="If absent, scrap is the share that was planned."
    )


class LotsRecordSerializer(KnownFieldsOnly, serializers.Serializer):
    lots = MadeSerializer(many=True, default=list, help_text="Only those that did not go as planned.")


class Lots(ReleasedList):
    """Released lots, in running order. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = with_release(Lot.objects.select_related("part", "alloy"))
    serializer_class = ReleasedLotSerializer


class RecordLots(OneRelease):
    def get_queryset(self) -> QuerySet[Release]:
        return super().get_queryset().exclude(plant__kind=Plant.Kind.CYCLE)

    @extend_schema(request=LotsRecordSerializer)
    def post(self, request: Request, **_route: Any) -> Response:
        """Records the lots. With an empty body, all went as planned. Sent again, it corrects the record."""
        release = self.get_object()
        differences = [Made(row.pop("id"), **row) for row in self.body(LotsRecordSerializer)["lots"]]
        return Response(ReleaseSerializer(record_lots(release, user_of(request), differences)).data)


urlpatterns = [
    path("plants/<slug:code>/lots/", Lots.as_view(), name="lots"),
    path("releases/<int:id>/lots/", RecordLots.as_view(), name="release-lots"),
]
