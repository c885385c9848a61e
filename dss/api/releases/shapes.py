"""A release as the API sends it, and the bodies that act on one."""

from collections import Counter
from datetime import date

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from dss.api.protocol.base import KnownFieldsOnly
from dss.models import Commitment, Release, Scrap
from dss.models.releases import NOTE_LENGTH
from dss.releases.conflicts import conflicts_of
from dss.releases.scrap import stages_of
from orders.models.fields import LARGEST


class ReleasedLineSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="line_id")
    order = serializers.CharField(source="line.order")
    line = serializers.CharField(source="line.line")
    customer = serializers.CharField(source="facts.customer", allow_blank=True)
    part = serializers.CharField(source="facts.part")
    alloy = serializers.CharField(source="facts.alloy")
    due = serializers.DateField(source="facts.due", help_text="At release; the promised date, if there was one.")
    returned = serializers.IntegerField(help_text="Castings that have gone back to the open book.")

    class Meta:
        model = Commitment
        fields = [
            *("order_line", "order", "line", "customer", "part", "alloy", "due", "castings", "planned", "lost"),
            *("made", "scrapped", "returned", "in_progress", "delivered", "stocked", "from_stock"),
        ]


class InRelease(serializers.Serializer):
    """What a row of an ERP's list says of its release."""

    cycle = serializers.IntegerField()
    state = serializers.ChoiceField(Release.State.values)
    updated_at = serializers.DateTimeField()


class DeliverySerializer(InRelease, ReleasedLineSerializer):
    delivery = serializers.SerializerMethodField(help_text="The planned day or, once closed, the actual one.")

    class Meta(ReleasedLineSerializer.Meta):
        fields = ["id", "release", "cycle", "state", "delivery", *ReleasedLineSerializer.Meta.fields, "updated_at"]

    def get_delivery(self, commitment: Commitment) -> date:
        return commitment.delivery


class ScrapSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="commitment.line_id")

    class Meta:
        model = Scrap
        fields = ["id", "order_line", "stage", "castings", "reason", "at"]


class ConflictSerializer(serializers.Serializer):
    order_line = serializers.IntegerField(source="line.pk", allow_null=True)
    message = serializers.CharField()


class ReleaseSummarySerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")

    class Meta:
        model = Release
        fields = ["id", "plant", "cycle", "state", "run", "delivery", "closed_on", "released_at", "updated_at"]


class ListedReleaseSerializer(ReleaseSummarySerializer):
    conflicts = serializers.SerializerMethodField(help_text="What has changed under the plan since its release.")

    class Meta(ReleaseSummarySerializer.Meta):
        fields = [*ReleaseSummarySerializer.Meta.fields, "conflicts"]

    @extend_schema_field(ConflictSerializer(many=True))
    def get_conflicts(self, release: Release) -> object:
        return ConflictSerializer(conflicts_of(release), many=True).data


class ReleaseSerializer(ListedReleaseSerializer):
    stages = serializers.SerializerMethodField(help_text="The codes of the stages in which scrap can be recorded.")
    lines = serializers.SerializerMethodField()
    scrap = serializers.SerializerMethodField()

    class Meta(ReleaseSummarySerializer.Meta):
        fields = [*ReleaseSummarySerializer.Meta.fields, "stages", "lines", "scrap", "conflicts"]

    def get_stages(self, release: Release) -> list[str]:
        return list(stages_of(release))

    @extend_schema_field(ReleasedLineSerializer(many=True))
    def get_lines(self, release: Release) -> object:
        return ReleasedLineSerializer(release.commitments.select_related("line"), many=True).data

    @extend_schema_field(ScrapSerializer(many=True))
    def get_scrap(self, release: Release) -> object:
        records = Scrap.objects.filter(commitment__release=release).select_related("commitment")
        return ScrapSerializer(records, many=True).data


class ReleaseRequestSerializer(KnownFieldsOnly, serializers.Serializer):
    seen = serializers.CharField(required=False, allow_null=True, help_text="For a stale plan: that of its recheck.")


class WithdrawalSerializer(KnownFieldsOnly, serializers.Serializer):
    note = serializers.CharField(max_length=NOTE_LENGTH)


class ScrappedSerializer(KnownFieldsOnly, serializers.Serializer):
    order_line = serializers.IntegerField()
    stage = serializers.CharField()
    castings = serializers.IntegerField(min_value=1, max_value=LARGEST)
    reason = serializers.CharField(max_length=NOTE_LENGTH, allow_blank=True, default="")


class ScrapRequestSerializer(KnownFieldsOnly, serializers.Serializer):
    lines = ScrappedSerializer(many=True, allow_empty=False)


class GoodSerializer(KnownFieldsOnly, serializers.Serializer):
    order_line = serializers.IntegerField()
    good = serializers.IntegerField(min_value=0)


class EachLineOnce(KnownFieldsOnly):
    def validate_lines(self, rows: list[dict[str, int]]) -> list[dict[str, int]]:
        for line, uses in Counter(row["order_line"] for row in rows).items():
            if uses > 1:
                raise serializers.ValidationError(_("Order line %(line)d is listed more than once.") % {"line": line})
        return rows


class CloseSerializer(EachLineOnce, serializers.Serializer):
    day = serializers.DateField(required=False, help_text="The day of delivery. Today, if absent.")
    lines = GoodSerializer(many=True, default=list, help_text="Only those with fewer good castings than recorded.")
