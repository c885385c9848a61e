"""Released heats, and their pour."""

from zoneinfo import ZoneInfo

from django.db.models import CharField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Coalesce
from django.urls import path
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from dss.api.protocol.base import KnownFieldsOnly
from dss.api.releases.releases import ReleasedList, with_release
from dss.api.releases.shapes import EachLineOnce, InRelease
from dss.kinds.cycle.releases.pour import with_loads
from dss.models import Heat, HeatLoad
from dss.models.heats import NUMBER_LENGTH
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
    alloy = serializers.CharField(
        source="alloy_code", help_text="In a wash heat, it may be none of the plant's alloys, but a word such as WASH."
    )
    partner = serializers.CharField(source="partner_code", allow_blank=True, help_text="A joint heat's second furnace.")
    starts_at = serializers.SerializerMethodField(help_text="In the plant's time zone.")
    planned_kg = serializers.FloatField()
    charge_kg = serializers.FloatField(help_text="What is melted: `planned_kg`, the reserve, and what is pigged.")
    poured_kg = serializers.FloatField(allow_null=True)
    lines = HeatLoadSerializer(source="loads", many=True, help_text="None in a wash heat.")

    class Meta:
        model = Heat
        fields = [
            *("id", "release", "cycle", "state", "furnace", "turn", "alloy", "capacity_kg", "planned_kg"),
            *("number", "melted", "poured_kg", "lines", "updated_at", "day", "starts_at"),
            *("partner", "partner_turn", "charge_kg", "reserve_kg", "pigged_kg"),
        ]
        validators: list[object] = []

    @extend_schema_field(serializers.DateTimeField(allow_null=True))
    def get_starts_at(self, heat: Heat) -> str | None:
        zone = ZoneInfo(self.context["view"].plant.time_zone)
        return heat.starts_at.astimezone(zone).isoformat() if heat.starts_at else None


class FilledSerializer(KnownFieldsOnly, serializers.Serializer):
    order_line = serializers.IntegerField()
    filled = serializers.IntegerField(min_value=0, max_value=LARGEST, help_text="Moulds.")


class HeatOutcomeSerializer(EachLineOnce, serializers.Serializer):
    number = serializers.CharField(max_length=NUMBER_LENGTH, allow_blank=True, required=False)
    melted = serializers.BooleanField(required=False)
    lines = FilledSerializer(many=True, default=list)


class PouredSerializer(HeatOutcomeSerializer):
    id = serializers.IntegerField(help_text="The heat's.")


class Heats(ReleasedList):
    """Released heats, in melting order. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = with_release(with_loads(Heat.objects.all())).annotate(
        alloy_code=Coalesce("alloy__code", KeyTextTransform("wash_alloy", "release__facts"), output_field=CharField())
    )
    serializer_class = ReleasedHeatSerializer


urlpatterns = [path("plants/<slug:code>/heats/", Heats.as_view(), name="heats")]
