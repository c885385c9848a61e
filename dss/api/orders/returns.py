"""Returns, and the lines on which the ERP's balance and ours differ."""

from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.orders.order_lines import LineView, OrderLineSerializer
from dss.api.protocol.base import InPlant, KnownFieldsOnly, checked
from dss.api.protocol.changes import ChangedSince
from dss.releases import balances
from orders.access import Ability, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import OrderLine, Return

TERMS = ["castings", "replace", "to_stock", "reason"]


class NewReturnSerializer(KnownFieldsOnly, serializers.ModelSerializer):
    """Name the line by `order_line`, or by `order` and `line`. An order of one line needs no `line`."""

    order_line = serializers.IntegerField(required=False, min_value=0, max_value=2**63 - 1)
    order = serializers.CharField(required=False)
    line = serializers.CharField(required=False)

    class Meta:
        model = Return
        fields = ["order_line", "order", "line", *TERMS]


class ReturnSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="line_id")
    order = serializers.CharField(source="line.order")
    line = serializers.CharField(source="line.line")

    class Meta:
        model = Return
        fields = ["id", "order_line", "order", "line", *TERMS, "day", "updated_at"]


class DifferenceSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="pk")
    part = serializers.CharField()
    open_quantity = serializers.IntegerField(help_text="Still to be delivered, by our count.")
    erp_balance = serializers.IntegerField(help_text="The same, by the ERP's last count.")
    cause = serializers.SerializerMethodField(help_text=" or ".join(f"`{cause}`" for cause in balances.CAUSES))

    class Meta:
        model = OrderLine
        fields = ["order_line", "order", "line", "part", "quantity", "open_quantity", "erp_balance", "cause"]

    def get_cause(self, line: OrderLine) -> str:
        return balances.cause_of(line)


class ReturnFilter(filters.FilterSet):
    order = filters.CharFilter("line__order")


class ReturnView(InPlant, generics.GenericAPIView):
    ability = Ability.ORDERS
    serializer_class = ReturnSerializer
    lookup_url_kwarg = "id"

    def get_queryset(self) -> QuerySet[Return]:
        if getattr(self, "swagger_fake_view", False):
            return Return.objects.none()
        return Return.objects.filter(plant=self.plant).select_related("line")


class Returns(ReturnView, generics.ListAPIView):
    filter_backends = [filters.DjangoFilterBackend, ChangedSince]
    filterset_class = ReturnFilter

    @extend_schema(request=NewReturnSerializer, responses={201: ReturnSerializer})
    def post(self, request: Request, **_route: object) -> Response:
        """Each request records another return, so send an `Idempotency-Key` to make a retry safe."""
        given = checked(NewReturnSerializer, request.data)
        if "order_line" not in given:
            line = balances.find_line(self.plant, given.get("order", ""), given.get("line", ""))
        elif found := OrderLine.objects.filter(plant=self.plant, pk=given["order_line"]).first():
            line = found
        else:
            raise InvalidDataError(Fault(_("The order book has no such line."), "order_line"))
        record = balances.record_return(line, user_of(request), **{key: given[key] for key in TERMS if key in given})
        return Response(ReturnSerializer(record).data, 201)


class OneReturn(ReturnView, generics.RetrieveAPIView):
    @extend_schema(description="Takes a mistaken record back.")
    def delete(self, request: Request, **_route: object) -> Response:
        balances.take_back_return(self.plant, user_of(request), self.get_object().pk)
        return Response(status=204)


class Differences(InPlant, generics.ListAPIView):
    """The lines on which the ERP's last balance and ours differ."""

    ability = Ability.ORDERS
    serializer_class = DifferenceSerializer

    def get_queryset(self) -> QuerySet[OrderLine]:
        if getattr(self, "swagger_fake_view", False):
            return OrderLine.objects.none()
        return balances.differing_lines(self.plant).order_by("pk")


class AdoptBalance(LineView):
    @extend_schema(request=None, description="Makes the ERP's last balance ours.")
    def post(self, request: Request, **_route: object) -> Response:
        return Response(OrderLineSerializer(balances.adopt_balance(self.get_object(), user_of(request))).data)


urlpatterns = [
    path("plants/<slug:code>/returns/", Returns.as_view(), name="returns"),
    path("plants/<slug:code>/returns/<int:id>/", OneReturn.as_view(), name="return"),
    path("plants/<slug:code>/balance-differences/", Differences.as_view(), name="balance-differences"),
    path("plants/<slug:code>/order-lines/<int:id>/adopt-balance/", AdoptBalance.as_view(), name="adopt-balance"),
]
