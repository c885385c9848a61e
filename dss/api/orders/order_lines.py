"""The order book."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.orders.bulk import DryRunSerializer, UpsertSerializer, counts_of
from dss.api.protocol.base import InPlant, checked
from dss.api.protocol.changes import ChangedSince
from orders.access import Ability, user_of
from orders.errors import Fault, InvalidDataError
from orders.importing import order_lines
from orders.importing.single_line import add_line, cancel_line, change_line
from orders.models import OrderLine
from orders.models.fields import LARGEST
from orders.tables.order_book import ORDER_BOOK

REPORTED = ["id", "delivered", "in_progress", "to_plan", "cancelled", "surplus", "promised", "entered", "updated_at"]
REPORTED += ["erp_balance", "own_figures"]


class OrderRowSerializer(serializers.ModelSerializer):
    """A row of the order book. What it leaves out stays as stored or, for a new line, comes from its part."""

    customer = serializers.CharField(required=False, allow_null=True)
    part = serializers.CharField()
    alloy = serializers.CharField(required=False, help_text="Needed for a new part.")
    open_quantity = serializers.IntegerField(required=False, help_text="Still to be delivered. Below 0 counts as 0.")
    quantity = serializers.IntegerField(
        min_value=0, max_value=LARGEST, help_text="0 only on a cancelled or closed row."
    )
    status = serializers.ChoiceField(["open", "hold", "cancelled", "closed"], required=False)
    minutes = serializers.DictField(child=serializers.FloatField(min_value=0), required=False)

    class Meta:
        model = OrderLine
        fields = ORDER_BOOK.keys
        extra_kwargs = {"line": {"required": False}}
        validators: list[object] = []


class OrderLineSerializer(OrderRowSerializer):
    status = serializers.ChoiceField(list(OrderLine.STATES), source="state")
    to_plan = serializers.IntegerField()
    cancelled = serializers.IntegerField()
    surplus = serializers.IntegerField()
    erp_balance = serializers.IntegerField(
        source="reported_balance", allow_null=True, help_text="The ERP's last balance; null if it has sent none."
    )
    own_figures = serializers.ListField(
        child=serializers.CharField(), help_text="The fields, and `min:<operation>`, that do not follow the part."
    )

    class Meta(OrderRowSerializer.Meta):
        fields = ["id", *ORDER_BOOK.keys, *REPORTED[1:]]


class BookOptionsSerializer(DryRunSerializer):
    cancel_missing = serializers.BooleanField(
        default=False, help_text="The rows are the whole open book: cancel every unfinished line that they lack."
    )


class BookUpsertSerializer(UpsertSerializer):
    cancelled = serializers.IntegerField(required=False, help_text="Only with `cancel_missing`.")
    missing = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="In a dry run, those lines, as `order/line`."
    )


class LineFilter(filters.FilterSet):
    order = filters.CharFilter()
    line = filters.CharFilter()
    status = filters.ChoiceFilter("state_now", choices=list(OrderLine.STATES.items()))


class LineView(InPlant, generics.GenericAPIView):
    ability = Ability.ORDERS
    serializer_class = OrderLineSerializer
    lookup_url_kwarg = "id"

    def get_queryset(self) -> QuerySet[OrderLine]:
        if getattr(self, "swagger_fake_view", False):
            return OrderLine.objects.none().with_state()
        return OrderLine.objects.filter(plant=self.plant).with_state().select_related("customer", "part", "alloy")

    def row(self) -> dict[str, object]:
        """The body, less the fields that are only reported, so that a line can be sent back as it was read."""
        if not isinstance(self.request.data, dict):
            raise InvalidDataError(Fault(_("Send one order book row, as an object.")))
        return {name: value for name, value in self.request.data.items() if name not in REPORTED}


class Lines(LineView, generics.ListAPIView):
    filter_backends = [filters.DjangoFilterBackend, ChangedSince]
    filterset_class = LineFilter

    @extend_schema(request=OrderRowSerializer, responses={201: OrderLineSerializer})
    def post(self, request: Request, **_route: object) -> Response:
        return Response(OrderLineSerializer(add_line(self.plant, user_of(request), self.row())).data, 201)


class Line(LineView, generics.RetrieveAPIView):
    @extend_schema(request=OrderRowSerializer, description="Sets the fields that are given. Null empties one.")
    def patch(self, request: Request, **_route: object) -> Response:
        line, row = self.get_object(), self.row()
        # A line sent back as it was read brings no new count of deliveries, whatever its quantity now is.
        if "delivered" in request.data and row.get("open_quantity") == line.open_quantity:
            del row["open_quantity"]
        return Response(OrderLineSerializer(change_line(line, user_of(request), row)).data)

    put = patch

    @extend_schema(description="Cancels the line, which stays in the list.")
    def delete(self, request: Request, **_route: object) -> Response:
        cancel_line(self.get_object(), user_of(request))
        return Response(status=204)


class LineCancel(LineView):
    @extend_schema(request=None)
    def post(self, request: Request, **_route: object) -> Response:
        return Response(OrderLineSerializer(cancel_line(self.get_object(), user_of(request))).data)


class Bulk(LineView):
    pagination_class = None

    @extend_schema(
        parameters=[BookOptionsSerializer], request=OrderRowSerializer(many=True), responses=BookUpsertSerializer
    )
    def post(self, request: Request, **_route: object) -> Response:
        """Upserts the rows, all or none. It is safe to repeat."""
        rows: Any = request.data
        options = checked(BookOptionsSerializer, request.query_params.dict())
        if (whole := options["cancel_missing"]) and rows == []:
            raise InvalidDataError(Fault(_("An empty list would cancel the whole order book."), "cancel_missing"))
        if options["dry_run"]:
            planned = order_lines.preview(self.plant, rows, complete=whole)
            missing = {"cancelled": len(planned.missing), "missing": [str(line) for line in planned.missing]}
            return Response(counts_of(planned.result()) | (missing if whole else {}))
        result = order_lines.apply(self.plant, rows, user_of(request), cancel_missing=whole)
        return Response(counts_of(result) | ({"cancelled": result.cancelled} if whole else {}))


urlpatterns = [
    path("plants/<slug:code>/order-lines/", Lines.as_view(), name="order-lines"),
    path("plants/<slug:code>/order-lines/bulk/", Bulk.as_view(), name="order-lines-bulk"),
    path("plants/<slug:code>/order-lines/<int:id>/", Line.as_view(), name="order-line"),
    path("plants/<slug:code>/order-lines/<int:id>/cancel/", LineCancel.as_view(), name="order-line-cancel"),
]
