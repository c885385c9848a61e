"""Starting, reading and cancelling runs."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, KnownFieldsOnly, RowById, checked
from dss.api.protocol.files import PlanFileField
from dss.api.protocol.idempotency import PreparesFirst
from dss.core.choices import Choices
from dss.core.kind import kind_of
from dss.kinds.cycle.results.lookahead import lookahead_of
from dss.models import Run
from dss.runs.findings import COMPILING
from dss.runs.queue import DEFAULT_SECONDS, LONGEST_SECONDS, SHORTEST_SECONDS, cancel_run, prepare_run, queue_run
from orders.access import Ability, user_of


class RunSummarySerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")
    progress = serializers.FloatField(help_text="The share of its time that the run has used, from 0 to 1.")
    gap = serializers.FloatField(
        allow_null=True, help_text="The proved distance from the best possible, as a fraction."
    )
    reason = serializers.SerializerMethodField(help_text="Why there is no plan, or why the run failed.")
    notice = serializers.SerializerMethodField(help_text="Why a running run has not yet begun its search.")

    class Meta:
        model = Run
        fields = [
            *("id", "plant", "cycle", "scenario", "status", "progress", "method", "options", "time_limit", "seed"),
            *("objective", "bound", "gap", "reason", "notice", "created_at", "started_at", "finished_at"),
        ]

    def get_reason(self, run: Run) -> str | None:
        return " ".join(kind_of(run.plant).view.why_no_plan(run)) or None

    def get_notice(self, run: Run) -> str | None:
        if run.status != Run.Status.RUNNING or not run.findings.get(COMPILING):
            return None
        waiting = _("The solvers are being compiled, which happens once after an install.")
        return f"{waiting} {_('This is a first plan, and a better one follows.')}" if run.has_plan else waiting


class ShortfallSerializer(serializers.Serializer):
    part = serializers.CharField()
    alloy = serializers.CharField()
    day = serializers.DateField(help_text="Of the period at whose end it is short.")
    shift = serializers.CharField(help_text="Empty unless the plant is planned by shift.")
    amount = serializers.FloatField()
    unit = serializers.CharField(help_text="Of `amount`, as in the problem file: `moulds`, `kg` or `shots`.")
    castings = serializers.IntegerField(help_text="The good castings that the amount would give.")
    lines = serializers.ListField(child=serializers.CharField(), help_text="Those due then that fall short.")


class LookaheadSerializer(serializers.Serializer):
    late_lines = serializers.IntegerField(help_text="Over the whole book, with those that fit into no cycle.")
    fewest_late = serializers.IntegerField(allow_null=True, help_text="Proved: no plan has fewer late lines.")
    cost = serializers.FloatField(help_text="Real money: melting, lateness and stock.")
    melt_cost = serializers.FloatField()
    lateness_cost = serializers.FloatField()
    stock_cost = serializers.FloatField()
    objective = serializers.FloatField(help_text="The weighted cost that the plan minimises.")
    bound = serializers.FloatField(allow_null=True, help_text="Proved: no plan has a lower weighted cost.")
    gap = serializers.FloatField(allow_null=True)
    last_cycle = serializers.IntegerField(help_text="The last cycle that has work.")


class RunSerializer(RunSummarySerializer):
    plan = PlanFileField(allow_null=True, help_text="The best plan file so far.")
    lookahead = serializers.SerializerMethodField(help_text="The plan of the whole book, where the run has one.")
    shortfalls = serializers.SerializerMethodField(help_text="The hard demand that the plan leaves unmet.")

    class Meta(RunSummarySerializer.Meta):
        fields = [*RunSummarySerializer.Meta.fields, "shortfalls", "choices", "plan", "lookahead"]

    @extend_schema_field(LookaheadSerializer(allow_null=True))
    def get_lookahead(self, run: Run) -> object:
        if (ahead := lookahead_of(run)) is None:
            return None
        plan = ahead.plan
        summary = {
            name: round(getattr(ahead, name), 2) for name in ("cost", "melt_cost", "lateness_cost", "stock_cost")
        }
        summary |= {"late_lines": len(ahead.late), "fewest_late": ahead.fewest_late, "gap": ahead.gap}
        summary |= {"objective": plan.objective, "bound": plan.bound, "last_cycle": ahead.cycles[-1].number}
        return LookaheadSerializer(summary).data

    @extend_schema_field(ShortfallSerializer(many=True))
    def get_shortfalls(self, run: Run) -> object:
        return ShortfallSerializer(kind_of(run.plant).view.shortfalls(run), many=True).data


class RunRequestSerializer(KnownFieldsOnly, serializers.Serializer):
    method = serializers.CharField(default="auto")
    time_limit = serializers.FloatField(default=DEFAULT_SECONDS, min_value=SHORTEST_SECONDS, max_value=LONGEST_SECONDS)
    options = serializers.DictField(default=dict, help_text="The method's own options, such as a beam's `width`.")
    seed = serializers.IntegerField(default=0, min_value=0, max_value=2**31 - 1)
    weights = serializers.DictField(
        child=serializers.FloatField(), default=dict, help_text="By value term; 1 if absent."
    )


class PlantRuns(InPlant, PreparesFirst, generics.ListAPIView):
    ability = Ability.PLAN
    queryset = Run.objects.none()
    serializer_class = RunSummarySerializer

    def get_queryset(self) -> QuerySet[Run]:
        runs = Run.objects.filter(plant=self.plant, purpose="plan").select_related("plant")
        return runs.defer("plan", "lookahead", "trace")

    @extend_schema(request=RunRequestSerializer, responses={202: RunSerializer})
    def post(self, request: Request, **_route: object) -> HttpResponse:
        plant, given = self.plant, checked(RunRequestSerializer, request.data)
        choices = Choices.read({"weights": given.pop("weights")})
        run = prepare_run(plant, user_of(request), choices=choices, **given)
        return self.writing(lambda: Response(RunSerializer(queue_run(run)).data, 202))


class OneRun(RowById):
    queryset = Run.objects.all()
    serializer_class = RunSerializer


class RunDetail(OneRun, generics.RetrieveAPIView):
    """A run, with its best plan so far."""


class RunProblem(OneRun):
    @extend_schema(responses=OpenApiTypes.OBJECT, description="The problem file that the run solved.")
    def get(self, request: Request, **_route: object) -> Response:
        return Response(self.get_object().input.problem)


class RunCancel(OneRun):
    ability = Ability.PLAN

    @extend_schema(request=None, description="Stops the run, which keeps its best plan so far.")
    def post(self, request: Request, **_route: object) -> Response:
        return Response(RunSerializer(cancel_run(self.get_object())).data)


urlpatterns = [
    path("plants/<slug:code>/runs/", PlantRuns.as_view(), name="runs"),
    path("runs/<int:id>/", RunDetail.as_view(), name="run"),
    path("runs/<int:id>/problem/", RunProblem.as_view(), name="run-problem"),
    path("runs/<int:id>/cancel/", RunCancel.as_view(), name="run-cancel"),
]
