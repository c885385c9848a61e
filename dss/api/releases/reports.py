"""A released cycle's shop papers and report, as JSON or as workbooks."""

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.files import WORKBOOK
from dss.api.releases.releases import OneRelease
from dss.api.releases.shapes import ReleaseSummarySerializer
from dss.api.runs import ShortfallSerializer
from dss.core.papers import Paper
from dss.releases.papers import papers_of, papers_workbook
from dss.releases.report import Report
from dss.releases.report_sheets import report_workbook


class PaperSerializer(serializers.Serializer):
    title = serializers.CharField()
    facts = serializers.SerializerMethodField()
    columns = serializers.SerializerMethodField()
    rows = serializers.ListField(child=serializers.ListField())
    note = serializers.CharField(allow_blank=True)

    def get_facts(self, paper: Paper) -> dict[str, str]:
        return dict(paper.facts)

    def get_columns(self, paper: Paper) -> list[str]:
        return [column.label for column in paper.columns]


class PapersSerializer(serializers.Serializer):
    papers = PaperSerializer(many=True)


class MeasureSerializer(serializers.Serializer):
    key = serializers.CharField()
    unit = serializers.ChoiceField(["money", "tonnes", "share", "count"])
    planned = serializers.FloatField(allow_null=True)
    actual = serializers.FloatField(allow_null=True, help_text="Null until it is known.")
    baseline = serializers.FloatField(allow_null=True, help_text="What shop practice would have planned.")


class ReportLoadSerializer(serializers.Serializer):
    name = serializers.CharField(allow_blank=True, help_text="Empty where the plant has only one of its `unit`.")
    unit = serializers.CharField()
    used = serializers.FloatField()
    capacity = serializers.FloatField()
    worth = serializers.FloatField(allow_null=True, help_text="The weighted value of one more of its unit.")
    worth_unknown = serializers.BooleanField(help_text="`worth` is null because the time ran out.")


class LateCustomerSerializer(serializers.Serializer):
    customer = serializers.CharField(allow_blank=True)
    lines = serializers.ListField(child=serializers.CharField())
    left_out = serializers.IntegerField()
    revenue = serializers.FloatField()
    earliest_due = serializers.DateField()


class ReportTermSerializer(serializers.Serializer):
    term = serializers.CharField()
    amount = serializers.FloatField()


class WeightedBookSerializer(serializers.Serializer):
    objective = serializers.FloatField(help_text="The look-ahead's weighted cost.")
    gap = serializers.FloatField(allow_null=True)


class WeightedSerializer(serializers.Serializer):
    objective = serializers.FloatField()
    terms = ReportTermSerializer(many=True)
    gap = serializers.FloatField(allow_null=True)
    gain = serializers.FloatField(
        allow_null=True, help_text="Over shop practice: for the whole book, if `book` is given."
    )
    gain_share = serializers.FloatField(allow_null=True)
    book = WeightedBookSerializer(allow_null=True, help_text="Null unless the plan has a look-ahead.")


class TrendSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    delivery = serializers.DateField()
    measures = MeasureSerializer(many=True)


class ReportSerializer(serializers.Serializer):
    release = ReleaseSummarySerializer()
    currency = serializers.CharField(source="plant.currency")
    appraised = serializers.BooleanField(help_text="False until a worker has found the baseline and the bottleneck.")
    baseline_method = serializers.CharField(
        source="baseline.method", default=None, allow_null=True, help_text="The method that stands for shop practice."
    )
    measures = MeasureSerializer(many=True, help_text="Their money is real money.")
    weighted = WeightedSerializer(source="*", help_text="The planner's weighted value, which is not money earned.")
    loads = ReportLoadSerializer(many=True)
    bottleneck = ReportLoadSerializer(allow_null=True)
    late = LateCustomerSerializer(many=True)
    shortfalls = ShortfallSerializer(many=True, help_text="The hard demand that the plan left unmet.")
    trend = TrendSerializer(many=True)


class Papers(OneRelease):
    @extend_schema(responses=PapersSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        """The shop papers, each a titled table."""
        return Response(PapersSerializer({"papers": papers_of(self.get_object())}).data)


class CycleReport(OneRelease):
    @extend_schema(responses=ReportSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        """The cycle report."""
        return Response(ReportSerializer(Report(self.get_object())).data)


class WorkbookView(OneRelease):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> tuple[BaseRenderer, str]:
        """A client that accepts only a workbook must not be refused for not accepting JSON."""
        return super().perform_content_negotiation(request, force=True)


class PapersWorkbook(WorkbookView):
    @extend_schema(responses=WORKBOOK)
    def get(self, request: Request, **_route: object) -> HttpResponse:
        """The shop papers as a workbook."""
        return papers_workbook(self.get_object())


class ReportWorkbook(WorkbookView):
    @extend_schema(responses=WORKBOOK)
    def get(self, request: Request, **_route: object) -> HttpResponse:
        """The cycle report as a workbook."""
        return report_workbook(self.get_object())


urlpatterns = [
    path("releases/<int:id>/papers/", Papers.as_view(), name="release-papers"),
    path("releases/<int:id>/papers/xlsx/", PapersWorkbook.as_view(), name="release-papers-xlsx"),
    path("releases/<int:id>/report/", CycleReport.as_view(), name="release-report"),
    path("releases/<int:id>/report/xlsx/", ReportWorkbook.as_view(), name="release-report-xlsx"),
]
