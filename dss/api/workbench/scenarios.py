"""Scenarios: their weights, premiums, pins, locks and trial capacities."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, KnownFieldsOnly, RowById, checked
from dss.api.runs import RunRequestSerializer, RunSerializer
from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.models import Scenario
from dss.workbench import editing, edits, manage
from orders.access import Ability, user_of
from orders.errors import Fault, InvalidDataError


class AdjustmentSerializer(KnownFieldsOnly, serializers.Serializer):
    target = serializers.ChoiceField(["line", "customer", "alloy"])
    key = serializers.CharField(help_text="`order/line`, the customer's name, or the alloy's code.")
    amount = serializers.FloatField(default=0, help_text="Money for each line; negative for a penalty.")
    percent = serializers.FloatField(default=0, help_text="Of each line's price.")
    note = serializers.CharField(default="", allow_blank=True, max_length=200)


class LockedHeatSerializer(KnownFieldsOnly, serializers.Serializer):
    furnace = serializers.CharField()
    alloy = serializers.CharField()
    items = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict)
    partner = serializers.CharField(required=False, allow_null=True, help_text="The second furnace of a joint heat.")
    day = serializers.DateField(required=False, allow_null=True, help_text="The day on which it is to be melted.")

    def validate_day(self, day: date | None) -> str | None:
        return day.isoformat() if day else None


class ChoicesSerializer(KnownFieldsOnly, serializers.Serializer):
    """A part that is sent replaces the stored one whole, and a part left out stays."""

    weights = serializers.DictField(child=serializers.FloatField(), required=False, help_text="By term; 1 if absent.")
    adjustments = AdjustmentSerializer(many=True, required=False)
    pins = serializers.DictField(child=serializers.ChoiceField(["in", "out"]), required=False, help_text="By line.")
    locked = LockedHeatSerializer(many=True, required=False)
    heat_days = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        required=False,
        help_text="By furnace, the days near which the timetable keeps its heats.",
    )
    capacities = serializers.DictField(
        child=serializers.DictField(child=serializers.FloatField()),
        required=False,
        help_text="By group and code: heats of `reactors` and `furnaces`, minutes of `operations`, hours of "
        "`machines`, and under `plant` its `day_hours`, `shift_hours`, `melt_tonnes` (an hour) or `crew_hours`.",
    )
    later_capacities = serializers.DictField(
        child=serializers.DictField(child=serializers.DictField(child=serializers.FloatField())),
        required=False,
        help_text="By cycle number, the same for the cycles after the next, in a jobbing plant that plans for dates.",
    )


class ScenarioSerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")
    choices = serializers.SerializerMethodField()
    run = serializers.IntegerField(source="run_id", allow_null=True, help_text="The newest run asked for.")

    class Meta:
        model = Scenario
        fields = ["id", "plant", "name", "version", "choices", "run", "updated_at"]

    @extend_schema_field(ChoicesSerializer)
    def get_choices(self, scenario: Scenario) -> dict[str, object]:
        return editing.choices_of(scenario, next_cycle(scenario.plant)).model_dump()


class NewScenarioSerializer(KnownFieldsOnly, serializers.Serializer):
    name = serializers.CharField(max_length=manage.LONGEST_NAME)
    copy_of = serializers.IntegerField(required=False, min_value=1, max_value=2**62, help_text="A scenario's id.")
    choices = ChoicesSerializer(required=False)


class ScenarioEditSerializer(KnownFieldsOnly, serializers.Serializer):
    version = serializers.IntegerField(help_text="The version last read. If it has moved on, the answer is 409.")
    name = serializers.CharField(max_length=manage.LONGEST_NAME, required=False)
    choices = ChoicesSerializer(required=False)


class ScenarioRunSerializer(RunRequestSerializer):
    weights = None  # type: ignore[assignment]


class PlantScenarios(InPlant, generics.ListAPIView):
    ability = Ability.PLAN
    queryset = Scenario.objects.none()
    serializer_class = ScenarioSerializer

    def get_queryset(self) -> QuerySet[Scenario]:
        manage.main_scenario(self.plant)
        return Scenario.objects.filter(plant=self.plant).select_related("plant")

    @extend_schema(request=NewScenarioSerializer, responses={201: ScenarioSerializer})
    def post(self, request: Request, **_route: object) -> Response:
        plant, given = self.plant, checked(NewScenarioSerializer, request.data)
        choices, start = Choices(), None
        if "copy_of" in given:
            source = self.get_queryset().filter(pk=given["copy_of"]).first()
            if source is None:
                raise InvalidDataError(Fault(_("This plant has no such scenario."), "copy_of"))
            choices, start = editing.choices_of(source, next_cycle(plant)), editing.latest_plan(source)
        choices = edits.replace(plant, choices, given.get("choices", {}))
        scenario = manage.create(plant, user_of(request), given["name"], choices, start)
        return Response(ScenarioSerializer(scenario).data, 201)


class OneScenario(RowById):
    ability = Ability.PLAN
    queryset = Scenario.objects.all()
    serializer_class = ScenarioSerializer


class ScenarioDetail(OneScenario, generics.RetrieveAPIView):
    @extend_schema(request=ScenarioEditSerializer)
    @transaction.atomic
    def patch(self, request: Request, **_route: object) -> Response:
        """New choices start a quick re-plan from the scenario's plan, and stop the run that it overtakes."""
        scenario, user, given = self.get_object(), user_of(request), checked(ScenarioEditSerializer, request.data)
        plant, version = scenario.plant, given["version"]
        if "name" in given:
            scenario = manage.rename(scenario, user, version, given["name"])
            version = scenario.version
        if "choices" in given:
            scenario = editing.revise(scenario, user, version, lambda old: edits.replace(plant, old, given["choices"]))
        return Response(ScenarioSerializer(scenario).data)

    def delete(self, request: Request, **_route: object) -> Response:
        manage.delete(self.get_object())
        return Response(status=204)


class ScenarioRuns(OneScenario):
    @extend_schema(request=ScenarioRunSerializer, responses={202: RunSerializer})
    def post(self, request: Request, **_route: object) -> Response:
        """Plans with the scenario's choices. Within a scenario, the newest request wins."""
        scenario, given = self.get_object(), checked(ScenarioRunSerializer, request.data)
        return Response(RunSerializer(editing.plan(scenario, user_of(request), None, **given).run).data, 202)


urlpatterns = [
    path("plants/<slug:code>/scenarios/", PlantScenarios.as_view(), name="scenarios"),
    path("scenarios/<int:id>/", ScenarioDetail.as_view(), name="scenario"),
    path("scenarios/<int:id>/runs/", ScenarioRuns.as_view(), name="scenario-runs"),
]
