"""Expected delivery dates, load by cycle, and the promises that a plan cannot keep."""

import django_filters
from django.db.models import QuerySet
from django.urls import path
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant
from dss.api.runs import OneRun, RunSummarySerializer
from dss.core.sentences import say
from dss.delivery import outlook as outlooks
from dss.models import OutlookLine, Run
from dss.workbench.promises import missed_by
from orders.access import Ability, user_of
from orders.models import Plant


class LoadSerializer(serializers.Serializer):
    name = serializers.CharField(allow_blank=True)
    unit = serializers.CharField()
    used = serializers.FloatField()
    capacity = serializers.FloatField()


class CycleLoadSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    delivery = serializers.DateField()
    lines = serializers.IntegerField(help_text="Order lines that it completes.")
    late_lines = serializers.IntegerField()
    loads = LoadSerializer(many=True)
    metal = serializers.DictField(child=serializers.FloatField(), required=False, help_text="By alloy, in kg.")


class OutlookSerializer(serializers.Serializer):
    made_at = serializers.DateTimeField(allow_null=True, help_text="Null until the first one has been worked out.")
    out_of_date = serializers.BooleanField(help_text="The plant, its book or its promises have changed since.")
    run = RunSummarySerializer(allow_null=True, help_text="The latest run that works one out, or the plan that it is.")
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Lines: `all`, and by standing.")
    cycles = CycleLoadSerializer(many=True)


class OutlookLineSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(source="line_id", help_text="The order line's.")
    order = serializers.CharField(source="line.order")
    line = serializers.CharField(source="line.line")
    reason = serializers.SerializerMethodField(help_text="Why it has no date, in sentences.")

    class Meta:
        model = OutlookLine
        fields = [
            *("id", "order", "line", "castings", "due", "promised", "delivery", "cycle", "basis", "days_late"),
            *("cause", "reason"),
        ]

    def get_reason(self, line: OutlookLine) -> str | None:
        return " ".join(map(say, line.reasons)) or None


class MissedSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="`order/line`, or a line of a quote, such as `Q-12.1`.")
    promised = serializers.DateField()
    expected = serializers.DateField(allow_null=True)


class PromisesSerializer(serializers.Serializer):
    missed = MissedSerializer(many=True)


class OutlookLineFilter(django_filters.FilterSet):
    order = django_filters.CharFilter("line__order")
    standing = django_filters.ChoiceFilter(choices=[(name, name) for name in outlooks.STANDINGS], method="by_standing")

    def by_standing(self, lines: QuerySet[OutlookLine], _name: str, standing: str) -> QuerySet[OutlookLine]:
        return lines.filter(outlooks.STANDINGS[standing])


def _summary(plant: Plant, run: Run | None = None) -> object:
    # In this order, so that a run that is shown as done comes with its outlook.
    run, outlook = run or outlooks.latest_run(plant), outlooks.latest_outlook(plant)
    summary = {
        "made_at": outlook and outlook.made_at,
        "out_of_date": outlook is None or outlooks.is_out_of_date(outlook),
        "run": run,
        "counts": outlooks.counts(outlook) if outlook else {},
        "cycles": outlook.cycles if outlook else [],
    }
    return OutlookSerializer(summary).data


class PlantOutlook(InPlant, generics.GenericAPIView):
    ability = Ability.QUOTE
    serializer_class = OutlookSerializer

    def get(self, request: Request, **_route: object) -> Response:
        return Response(_summary(self.plant))

    @extend_schema(
        request=None, responses={202: OutlookSerializer}, description="Works out a new one. Poll until `run` is done."
    )
    def post(self, request: Request, **_route: object) -> Response:
        return Response(_summary(self.plant, outlooks.request_outlook(self.plant, user_of(request))), 202)


class OutlookLines(InPlant, generics.ListAPIView):
    """Each open line's expected delivery date, from the latest outlook."""

    queryset = OutlookLine.objects.none()
    serializer_class = OutlookLineSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = OutlookLineFilter

    def get_queryset(self) -> QuerySet[OutlookLine]:
        return OutlookLine.objects.filter(outlook=outlooks.latest_outlook(self.plant)).select_related("line")


class RunPromises(OneRun):
    @extend_schema(responses=PromisesSerializer, description="The promised dates that this plan cannot keep.")
    def get(self, request: Request, **_route: object) -> Response:
        return Response(PromisesSerializer({"missed": missed_by(self.get_object())}).data)


urlpatterns = [
    path("plants/<slug:code>/outlook/", PlantOutlook.as_view(), name="outlook"),
    path("plants/<slug:code>/outlook/lines/", OutlookLines.as_view(), name="outlook-lines"),
    path("runs/<int:id>/promises/", RunPromises.as_view(), name="run-promises"),
]
