"""Which castings a heat poured, and which heats poured an order line."""

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, checked
from dss.releases.tracing import look_up
from orders.errors import Fault, InvalidDataError
from orders.models.fields import LARGEST


class TraceRequestSerializer(serializers.Serializer):
    number = serializers.CharField(required=False, help_text="A heat number.")
    order = serializers.CharField(required=False, help_text="An order number, or `order/line`.")
    order_line = serializers.IntegerField(required=False, min_value=1, max_value=LARGEST, help_text="A line's id.")


class TracedCastingsSerializer(serializers.Serializer):
    release = serializers.IntegerField(source="release.pk")
    cycle = serializers.IntegerField(source="release.cycle")
    heat = serializers.CharField(allow_blank=True, help_text="Empty for stock whose heat is not known.")
    number = serializers.CharField(allow_blank=True)
    day = serializers.DateField(allow_null=True)
    part = serializers.CharField()
    alloy = serializers.CharField()
    castings = serializers.IntegerField()
    recorded = serializers.BooleanField(help_text="False while the castings are only planned.")
    order_line = serializers.IntegerField(
        source="commitment.line_id", allow_null=True, help_text="Null for castings that stay in stock."
    )
    order = serializers.CharField(source="commitment.line.order", allow_null=True)
    line = serializers.CharField(source="commitment.line.line", allow_null=True)
    customer = serializers.CharField(allow_blank=True)


class TraceSerializer(serializers.Serializer):
    castings = TracedCastingsSerializer(many=True)


class LookUp(InPlant, generics.GenericAPIView):
    serializer_class = TraceSerializer

    @extend_schema(parameters=[TraceRequestSerializer])
    def get(self, request: Request, **_route: object) -> Response:
        """The castings and customers in a heat, or the heats of an order or a line. Give one of the parameters."""
        plant, asked = self.plant, checked(TraceRequestSerializer, request.query_params)
        if len(asked) != 1:
            raise InvalidDataError(Fault(_("Give one of `number`, `order` and `order_line`.")))
        found = look_up(plant, asked.get("number", ""), asked.get("order", ""), asked.get("order_line"))
        return Response(TraceSerializer({"castings": found}).data)


urlpatterns = [path("plants/<slug:code>/trace/", LookUp.as_view(), name="trace")]
