"""What a run's plan means: each line and why it is out, what it would cost to put in, and what capacity is worth."""

from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import KnownFieldsOnly, checked
from dss.api.runs import OneRun
from dss.core.plan_view import PlanView
from dss.models import Run
from dss.runs.inputs import view_of
from dss.runs.staleness import changes_under
from dss.workbench import questions
from dss.workbench.lines import value_of
from orders.access import Ability, user_of
from orders.errors import ConflictError, Fault, InvalidDataError

ASKING = "`unasked` until a POST; then repeat the POST, or GET, until it is `done`."


class PlannedLineSerializer(serializers.Serializer):
    line = serializers.CharField(help_text="`order/line`.")
    share = serializers.FloatField(help_text="How much of it the plan takes, from 0 to 1.")
    late = serializers.BooleanField()
    value = serializers.FloatField()
    terms = serializers.DictField(child=serializers.FloatField(), help_text="Its value, term by term.")
    cause = serializers.CharField(allow_null=True, help_text="A code for why all or part of it is left out.")
    explanation = serializers.CharField(allow_null=True)
    cycle = serializers.IntegerField(
        allow_null=True, help_text="The one that finishes it, in a plan of the whole book."
    )
    delivery = serializers.DateField(allow_null=True, help_text="Of that cycle.")
    from_stock = serializers.IntegerField(help_text="The castings that a jobbing plant's free stock serves.")


class WhyRequestSerializer(KnownFieldsOnly, serializers.Serializer):
    line = serializers.CharField(help_text="`order/line`.")


class WhySerializer(PlannedLineSerializer):
    status = serializers.CharField(help_text=ASKING)
    cost = serializers.FloatField(
        allow_null=True, help_text="The value lost, or weighted cost added, by pinning it in."
    )
    more_late = serializers.IntegerField(allow_null=True, help_text="How many more lines would be late.")
    more_cost = serializers.FloatField(allow_null=True, help_text="The rise in the whole book's real cost.")
    leaving = serializers.ListField(child=serializers.CharField(), help_text="Lines that would leave, even in part.")
    conflicts = serializers.ListField(child=serializers.CharField(), help_text="Pins that could not all hold.")
    reason = serializers.CharField(allow_null=True, help_text="Why no plan has it in.")


class BottleneckSerializer(serializers.Serializer):
    group = serializers.CharField()
    code = serializers.CharField()
    change = serializers.CharField()
    estimated_worth = serializers.FloatField(allow_null=True, help_text="Null if it was not worked out in the time.")


class BottlenecksSerializer(serializers.Serializer):
    status = serializers.CharField(help_text=ASKING)
    bottlenecks = BottleneckSerializer(many=True)


class StalenessSerializer(serializers.Serializer):
    changes = serializers.ListField(child=serializers.CharField(), help_text="Empty if the plan is up to date.")


def _line(plan: PlanView, key: str) -> dict[str, object]:
    line = plan.lines[key]
    cause, expected = plan.cause(line), plan.expected(line)
    return {
        "line": key,
        "share": plan.shares.get(key, 0),
        "late": key in plan.late,
        "value": round(value_of(line), 2),
        "terms": line["terms"],
        "cause": cause and cause.code,
        "explanation": cause and cause.sentence,
        "cycle": expected and expected[0],
        "delivery": expected and expected[1],
        "from_stock": line.get("from_stock", 0),
    }


class OnePlan(OneRun):
    ability = Ability.PLAN

    def planned_run(self) -> Run:
        run = self.get_object()
        if run.purpose != "plan" or not run.has_plan:
            raise ConflictError(_("This run has no plan to explain."))
        return run


class RunLines(OnePlan):
    @extend_schema(responses=PlannedLineSerializer(many=True))
    def get(self, request: Request, **_route: object) -> Response:
        plan = view_of(self.planned_run())
        keys: Any = list(plan.lines)
        return self.get_paginated_response([_line(plan, key) for key in self.paginate_queryset(keys) or []])


class RunWhy(OnePlan):
    @extend_schema(parameters=[WhyRequestSerializer], responses=WhySerializer)
    def get(self, request: Request, **_route: object) -> Response:
        return Response(self._answer(*self._asked({"line": request.query_params.get("line")})))

    @extend_schema(
        request=WhyRequestSerializer,
        parameters=[OpenApiParameter("line", description="Allowed, so that POST and GET can share one address.")],
        responses=WhySerializer,
    )
    def post(self, request: Request, **_route: object) -> Response:
        """Has a worker plan with the line pinned in. It is solved once, however often it is asked."""
        plan, key = self._asked(request.data)
        questions.ask_why(plan, user_of(request), key)
        return Response(self._answer(plan, key))

    def _asked(self, data: object) -> tuple[PlanView, str]:
        plan, key = view_of(self.planned_run()), checked(WhyRequestSerializer, data)["line"]
        if key not in plan.lines:
            raise InvalidDataError(Fault(_("This line was not open when the plan was made."), "line"))
        return plan, key

    def _answer(self, plan: PlanView, key: str) -> dict[str, object]:
        answer = questions.answering(plan.run, key)
        price = questions.price_of(plan, answer) if answer and answer.finished else questions.Price(None, None, [], [])
        return _line(plan, key) | {
            "status": answer.status if answer else "unasked",
            "cost": price.cost,
            "more_late": price.difference and price.difference.more_late,
            "more_cost": price.difference and price.difference.cost,
            "leaving": price.difference.leaving if price.difference else [],
            "conflicts": price.conflicts,
            "reason": " ".join(price.reasons) or None,
        }


class RunBottlenecks(OnePlan):
    @extend_schema(responses=BottlenecksSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        run = self.planned_run()
        answer = questions.answering(run)
        rows = [
            {
                "group": found.capacity.group,
                "code": found.capacity.code,
                "change": found.capacity.one_more,
                "estimated_worth": found.worth and round(found.worth, 2),
            }
            for found in (questions.bottlenecks(run, answer) if answer else [])
        ]
        return Response({"status": answer.status if answer else "unasked", "bottlenecks": rows})

    @extend_schema(request=None, responses=BottlenecksSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Has a worker estimate what one more heat or hour of each capacity would add."""
        questions.ask_worth(self.planned_run(), user_of(request))
        return self.get(request)


class RunChanges(OnePlan):
    @extend_schema(responses=StalenessSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        """What has changed in the order book or the plant since the plan was made."""
        return Response({"changes": changes_under(self.planned_run())})


urlpatterns = [
    path("runs/<int:id>/lines/", RunLines.as_view(), name="run-lines"),
    path("runs/<int:id>/why/", RunWhy.as_view(), name="run-why"),
    path("runs/<int:id>/bottlenecks/", RunBottlenecks.as_view(), name="run-bottlenecks"),
    path("runs/<int:id>/changes/", RunChanges.as_view(), name="run-changes"),
]
