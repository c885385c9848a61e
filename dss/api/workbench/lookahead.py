"""A run's plan of the whole book: its files, its cycles, extra capacity for its late lines, and the trade-off."""

from typing import TypeVar

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.delivery.outlook import LoadSerializer
from dss.api.protocol.files import LookaheadPlanSerializer
from dss.api.runs import OneRun
from dss.api.workbench.explanations import ASKING, OnePlan
from dss.api.workbench.scenarios import ScenarioSerializer
from dss.kinds.cycle.delivery.lookahead_forecast import loads_of
from dss.kinds.cycle.results.lookahead import PlannedCycle, lookahead_of, require_lookahead
from dss.kinds.cycle.workbench import extra_capacity, trade_off
from orders.access import user_of
from orders.errors import ConflictError

T = TypeVar("T")


def _keys(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=about)


class HeatAheadSerializer(serializers.Serializer):
    furnace = serializers.CharField()
    alloy = serializers.CharField()
    items = serializers.DictField(child=serializers.IntegerField(), help_text="Moulds by line; none in a wash heat.")
    poured_kg = serializers.FloatField()
    charge_kg = serializers.FloatField(help_text="What is melted, with the reserve and any pigged metal.")
    pigged_kg = serializers.FloatField(help_text="What is melted only to reach the minimum charge.")
    partner = serializers.CharField(allow_null=True, help_text="The other heat of a joint heat, such as `F2·1`.")


class CycleAheadSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    delivery = serializers.DateField()
    heats = HeatAheadSerializer(many=True)
    loads = LoadSerializer(many=True)
    finished = _keys("The lines that it completes.")
    late = _keys("Those of them that it delivers late.")


class ExtraSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    group = serializers.CharField(help_text="As in a scenario's `capacities`.")
    code = serializers.CharField()
    extra = serializers.FloatField(help_text="Heats, or an operation's minutes.")
    capacity = serializers.FloatField(help_text="With the extra.")


class ExtraCapacitySerializer(serializers.Serializer):
    status = serializers.CharField(help_text=ASKING)
    extras = ExtraSerializer(many=True)
    on_time = _keys("The late lines that a checked plan with these extras delivers on time.")
    still_late = _keys("The lines that are late in that plan.")


class TradeOffPlanSerializer(serializers.Serializer):
    own = serializers.BooleanField(help_text="True of the run's own plan.")
    weights = serializers.DictField(child=serializers.FloatField())
    late_lines = serializers.IntegerField()
    melt_cost = serializers.FloatField()
    stock_cost = serializers.FloatField()
    lateness_cost = serializers.FloatField()


class TradeOffSerializer(serializers.Serializer):
    status = serializers.CharField(help_text=ASKING)
    plans = TradeOffPlanSerializer(many=True)


def _required(found: T | None) -> T:
    if not found:
        raise ConflictError(_("This run has no plan of the whole book."))
    return found


def _cycle(cycle: PlannedCycle) -> dict[str, object]:
    return {
        "cycle": cycle.number,
        "delivery": cycle.delivery,
        "heats": [
            {"furnace": heat.furnace, "alloy": heat.alloy, "items": heat.moulds, "poured_kg": round(heat.poured_kg, 4)}
            | {"charge_kg": heat.charge_kg, "pigged_kg": heat.pigged_kg, "partner": heat.partner}
            for heat in cycle.figures.heats
        ],
        "loads": loads_of(cycle.figures, cycle.most_heats),
        "finished": cycle.finished,
        "late": cycle.late,
    }


class LookaheadProblem(OneRun):
    @extend_schema(responses=OpenApiTypes.OBJECT, description="The `lookahead` problem file of the whole book.")
    def get(self, request: Request, **_route: object) -> Response:
        return Response(_required(self.get_object().input.lookahead))


class LookaheadPlan(OneRun):
    @extend_schema(responses=LookaheadPlanSerializer, description="The best `lookahead` plan file so far.")
    def get(self, request: Request, **_route: object) -> Response:
        return Response(_required(self.get_object().lookahead))


class LookaheadCycles(OnePlan):
    @extend_schema(responses=CycleAheadSerializer(many=True))
    def get(self, request: Request, **_route: object) -> Response:
        """From the next cycle to the last one that has work."""
        cycles = _required(lookahead_of(self.planned_run())).cycles
        return self.get_paginated_response([_cycle(cycle) for cycle in self.paginate_queryset(cycles) or []])


class ExtraCapacity(OnePlan):
    @extend_schema(responses=ExtraCapacitySerializer)
    def get(self, request: Request, **_route: object) -> Response:
        run = self.planned_run()
        answer = extra_capacity.answering(run)
        offer = (answer and extra_capacity.offer_of(run, answer)) or extra_capacity.Offer([], [], [])
        extras = [
            {"cycle": each.cycle, "group": each.row.group, "code": each.row.code}
            | {"extra": each.extra, "capacity": each.capacity}
            for each in offer.extras
        ]
        status = answer.status if answer else "unasked"
        return Response({"status": status, "extras": extras, "on_time": offer.on_time, "still_late": offer.still_late})

    @extend_schema(request=None, responses=ExtraCapacitySerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Has a worker look for the cheapest extra heats and hours that bring the late lines on time."""
        extra_capacity.ask(self.planned_run(), user_of(request))
        return self.get(request)


class TryExtraCapacity(OnePlan):
    @extend_schema(request=None, responses={201: ScenarioSerializer})
    def post(self, request: Request, **_route: object) -> Response:
        """Makes a scenario with the run's choices and the extra capacity, and plans it."""
        scenario = extra_capacity.try_as_scenario(self.planned_run(), user_of(request))
        return Response(ScenarioSerializer(scenario).data, 201)


class TradeOff(OnePlan):
    @extend_schema(responses=TradeOffSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        run = self.planned_run()
        require_lookahead(run)
        answer = trade_off.answering(run)
        points = trade_off.points(run, answer) if answer and answer.status == answer.Status.DONE else []
        plans = [vars(point) | {"own": point.index is None} for point in points]
        return Response(TradeOffSerializer({"status": answer.status if answer else "unasked", "plans": plans}).data)

    @extend_schema(request=None, responses=TradeOffSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Has a worker plan the whole book with other weights for the due date, melting and stock."""
        trade_off.ask(self.planned_run(), user_of(request))
        return self.get(request)


urlpatterns = [
    path("runs/<int:id>/lookahead/problem/", LookaheadProblem.as_view(), name="run-lookahead-problem"),
    path("runs/<int:id>/lookahead/plan/", LookaheadPlan.as_view(), name="run-lookahead-plan"),
    path("runs/<int:id>/lookahead/cycles/", LookaheadCycles.as_view(), name="run-lookahead-cycles"),
    path("runs/<int:id>/extra-capacity/", ExtraCapacity.as_view(), name="run-extra-capacity"),
    path("runs/<int:id>/extra-capacity/scenario/", TryExtraCapacity.as_view(), name="run-try-extra-capacity"),
    path("runs/<int:id>/trade-off/", TradeOff.as_view(), name="run-trade-off"),
]
