"""Released lots, and what they yielded: for the plants that are not planned by cycle."""

from django.urls import path
from rest_framework import serializers

from dss.api.protocol.base import KnownFieldsOnly
from dss.api.releases.releases import ReleasedList, with_release
from dss.api.releases.shapes import InRelease
from dss.models import Lot
from dss.models.heats import NUMBER_LENGTH
from orders.models.fields import LARGEST


class ReleasedLotSerializer(InRelease, serializers.ModelSerializer):
    part = serializers.CharField(source="part.code")
    alloy = serializers.CharField(source="alloy.code", help_text="The alloy that was ordered.")

    class Meta:
        model = Lot
        fields = [
            *("id", "release", "cycle", "state", "day", "shift", "place", "turn", "part", "alloy", "melted", "setup"),
            *("moulds", "planned", "expected", "poured", "good", "number", "updated_at"),
        ]


class LotOutcomeSerializer(KnownFieldsOnly, serializers.Serializer):
    number = serializers.CharField(max_length=NUMBER_LENGTH, allow_blank=True, required=False, help_text="Its heat's.")
    poured = serializers.IntegerField(min_value=0, max_value=LARGEST, required=False, help_text="Castings.")
    good = serializers.IntegerField(
        min_value=0, max_value=LARGEST, required=False, help_text="If absent, scrap is the share that was planned."
    )


class MadeSerializer(LotOutcomeSerializer):
    id = serializers.IntegerField(help_text="The lot's.")


class Lots(ReleasedList):
    """Released lots, in running order. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = with_release(Lot.objects.select_related("part", "alloy"))
    serializer_class = ReleasedLotSerializer


urlpatterns = [path("plants/<slug:code>/lots/", Lots.as_view(), name="lots")]
