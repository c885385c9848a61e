"""The recheck of a plan: what has changed under it, and whether it can still be released."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.runs import OneRun
from dss.releases.releasing import recheck_for_release
from dss.workbench.promises import promise_warnings


class LineChangeSerializer(serializers.Serializer):
    line = serializers.CharField(help_text="`order/line`.")
    customer = serializers.CharField(allow_blank=True)
    part = serializers.CharField()
    in_plan = serializers.BooleanField(help_text="Whether the cycle to be released serves it.")
    castings_before = serializers.IntegerField(allow_null=True, help_text="To plan. Null if it was not open.")
    castings_now = serializers.IntegerField(allow_null=True, help_text="Null if it is no longer open.")
    due_before = serializers.DateField(allow_null=True)
    due_now = serializers.DateField(allow_null=True)


class RecheckSerializer(serializers.Serializer):
    changes = serializers.ListField(child=serializers.CharField(), help_text="Empty if the plan is up to date.")
    lines = LineChangeSerializer(many=True, help_text="The lines that are new, gone or changed.")
    faults = serializers.ListField(child=serializers.CharField(), help_text="If any, the plan cannot be released.")
    warnings = serializers.ListField(child=serializers.CharField(), help_text="Promises and demand that it misses.")
    seen = serializers.CharField(allow_null=True, help_text="Send it with the release, to accept these very changes.")


class RunRecheck(OneRun):
    @extend_schema(responses=RecheckSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        """Checks the plan against the plant's data as it is. 409 if it cannot be released for another reason."""
        run = self.get_object()
        found = recheck_for_release(run)
        warnings = [] if found.faults else [*found.warnings, *promise_warnings(found.carried or run)]
        return Response(RecheckSerializer(vars(found) | {"warnings": warnings}).data)


urlpatterns = [path("runs/<int:id>/recheck/", RunRecheck.as_view(), name="run-recheck")]
