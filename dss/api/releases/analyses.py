"""The reports that span cycles: on time and in full, scrap, and metal needed."""

from datetime import date, timedelta

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, checked
from dss.delivery.metal import MetalNeeds
from dss.releases.punctuality import Punctuality
from dss.releases.report import USUAL_SPAN_DAYS
from dss.releases.scrap_analysis import ScrapAnalysis


class SpanSerializer(serializers.Serializer):
    since = serializers.DateField(required=False, help_text="A year ago, if absent.")


class CustomerRecordSerializer(serializers.Serializer):
    customer = serializers.CharField(allow_blank=True)
    lines = serializers.IntegerField()
    on_time_in_full = serializers.IntegerField()
    share = serializers.FloatField(allow_null=True, help_text="`on_time_in_full` over `lines`.")
    delivered_late = serializers.IntegerField()
    overdue = serializers.IntegerField(help_text="Past their date, and not yet delivered in full.")
    mean_days_late = serializers.FloatField(allow_null=True)


class PunctualitySerializer(serializers.Serializer):
    total = CustomerRecordSerializer()
    customers = CustomerRecordSerializer(many=True)


class DefectScrapSerializer(serializers.Serializer):
    name = serializers.CharField(allow_blank=True)
    scrapped = serializers.IntegerField(help_text="Castings.")
    cost = serializers.FloatField()


class ScrapTotalSerializer(DefectScrapSerializer):
    poured = serializers.IntegerField()
    rate = serializers.FloatField(allow_null=True, help_text="The share scrapped of what was poured, from 0 to 1.")


class PartScrapSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="part.pk")
    part = serializers.CharField(source="part.code")
    poured = serializers.IntegerField(source="total.poured")
    scrapped = serializers.IntegerField(source="total.scrapped")
    cost = serializers.FloatField(source="total.cost")
    rate = serializers.FloatField(source="total.rate", allow_null=True)
    scrap_pct = serializers.FloatField(source="part.scrap_pct", help_text="What the part is planned with.")
    offered_pct = serializers.FloatField(allow_null=True, help_text="To take it, send it as the part's `scrap_pct`.")


class ScrapAnalysisSerializer(serializers.Serializer):
    currency = serializers.CharField(source="plant.currency")
    total = ScrapTotalSerializer()
    lost_in_moulding = serializers.IntegerField(help_text="The castings of moulds that broke before the pour.")
    by_defect = DefectScrapSerializer(many=True)
    by_part = PartScrapSerializer(many=True)
    by_alloy = ScrapTotalSerializer(many=True)


class CycleMetalSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    first_day = serializers.DateField(help_text="The first day of the period in which it melts.")
    released = serializers.BooleanField()
    kg = serializers.DictField(child=serializers.FloatField(), help_text="By alloy.")


class MetalNeedsSerializer(serializers.Serializer):
    out_of_date = serializers.BooleanField(help_text="The outlook is missing or out of date. POST to `outlook/`.")
    kg = serializers.DictField(child=serializers.FloatField(), help_text="By alloy, over all the cycles.")
    cycles = CycleMetalSerializer(many=True)


class OverSpan(InPlant, generics.GenericAPIView):
    def since(self) -> date:
        usual = self.plant.today() - timedelta(days=USUAL_SPAN_DAYS)
        return checked(SpanSerializer, self.request.query_params).get("since", usual)


class OnTimeInFull(OverSpan):
    serializer_class = PunctualitySerializer

    @extend_schema(parameters=[SpanSerializer])
    def get(self, request: Request, **_route: object) -> Response:
        """By customer, the lines dated from `since` that are delivered or overdue."""
        return Response(PunctualitySerializer(Punctuality(self.plant, self.since())).data)


class RecordedScrap(OverSpan):
    serializer_class = ScrapAnalysisSerializer

    @extend_schema(parameters=[SpanSerializer])
    def get(self, request: Request, **_route: object) -> Response:
        """The scrap of the cycles that deliver from `since`, by defect, part and alloy."""
        return Response(ScrapAnalysisSerializer(ScrapAnalysis.since(self.plant, self.since())).data)


class MetalNeeded(InPlant, generics.GenericAPIView):
    serializer_class = MetalNeedsSerializer

    def get(self, request: Request, **_route: object) -> Response:
        """The metal that the released cycles and those of the outlook have still to melt."""
        return Response(MetalNeedsSerializer(MetalNeeds(self.plant)).data)


urlpatterns = [
    path("plants/<slug:code>/on-time/", OnTimeInFull.as_view(), name="on-time"),
    path("plants/<slug:code>/scrap/", RecordedScrap.as_view(), name="scrap"),
    path("plants/<slug:code>/metal/", MetalNeeded.as_view(), name="metal"),
]
