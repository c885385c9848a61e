"""Asking for delivery dates, and accepting them."""

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.orders.order_lines import OrderRowSerializer
from dss.api.polling import stamp_expiries
from dss.api.protocol.base import InPlant, RowById
from dss.api.protocol.changes import ChangedSince
from dss.core.sentences import say
from dss.delivery.quotes import accept_quote, cancel_quote, give_quote, with_lines
from dss.models import CallOff, Quote, QuoteLine
from orders.access import Ability, user_of


class QuoteRowSerializer(OrderRowSerializer):
    """A row of the order book, whose `order` and `due` may be left out. A known part supplies its own figures."""

    class Meta(OrderRowSerializer.Meta):
        extra_kwargs = {name: {"required": False} for name in ("order", "line", "due")}


class CallOffSerializer(serializers.ModelSerializer):
    order_line = serializers.IntegerField(source="line_id")
    promised = serializers.DateField(source="line.promised", allow_null=True, help_text="Null once it is lost.")

    class Meta:
        model = CallOff
        fields = ["order_line", "castings", "promised"]


class QuoteLineSerializer(serializers.ModelSerializer):
    remaining = serializers.IntegerField(help_text="The castings that no order line has called off.")
    call_offs = CallOffSerializer(many=True)
    alloy = serializers.CharField(source="alloy.code")
    meets_due = serializers.BooleanField(allow_null=True, help_text="Whether `due` is met. Null if none was asked for.")
    reason = serializers.SerializerMethodField(help_text="What sets the date, or why there is none, in sentences.")

    class Meta:
        model = QuoteLine
        fields = [
            *("position", "order", "line", "part", "alloy", "quantity", "due", "delivery", "meets_due", "earliest"),
            *("order_by", "scrap_risk", "limit", "reason", "order_line", "remaining", "call_offs"),
        ]

    def get_reason(self, line: QuoteLine) -> str:
        return " ".join(map(say, line.reasons))


class QuoteSerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")
    state = serializers.ChoiceField(list(Quote.STATES))
    delivery = serializers.DateField(allow_null=True, help_text="Of its last line; null if any line has no date.")
    lines = QuoteLineSerializer(many=True)

    class Meta:
        model = Quote
        fields = [
            *("id", "plant", "customer", "state", "delivery", "margin_pct", "expires", "created_at", "accepted_at"),
            *("lines", "updated_at"),
        ]


class PlantQuotes(InPlant, generics.ListAPIView):
    harmless_to_repeat = True
    ability = Ability.QUOTE
    queryset = Quote.objects.none()
    serializer_class = QuoteSerializer
    filter_backends = [ChangedSince]

    def get_queryset(self) -> QuerySet[Quote]:
        if getattr(self, "swagger_fake_view", False):
            return Quote.objects.none()
        stamp_expiries(self.plant)
        return with_lines(Quote.objects.filter(plant=self.plant))

    @extend_schema(
        request=QuoteRowSerializer(many=True),
        responses={200: QuoteSerializer},
        description="Each row's `due` if that can be met, and otherwise its earliest delivery date. It stores no "
        "order, and holds nothing until accepted.",
    )
    def post(self, request: Request, **_route: object) -> Response:
        quote = give_quote(self.plant, user_of(request), request.data)  # type: ignore[arg-type]
        return Response(QuoteSerializer(self.get_queryset().get(pk=quote.pk)).data)


class OneQuote(RowById):
    ability = Ability.QUOTE
    queryset = with_lines(Quote.objects.all())
    serializer_class = QuoteSerializer


class QuoteDetail(OneQuote, generics.RetrieveAPIView):
    """A quote, with its lines and their dates."""

    def retrieve(self, request: Request, *args: object, **kwargs: object) -> Response:
        stamp_expiries(self.plant)
        return super().retrieve(request, *args, **kwargs)


class QuoteAccept(OneQuote):
    @extend_schema(
        request=None,
        description="Holds the capacity until an order line names the quote, or it expires. 409 if its dates no "
        "longer hold.",
    )
    def post(self, request: Request, **_route: object) -> Response:
        return Response(QuoteSerializer(accept_quote(self.get_object(), user_of(request))).data)


class QuoteCancel(OneQuote):
    @extend_schema(request=None, description="Frees the capacity that no order has taken over.")
    def post(self, request: Request, **_route: object) -> Response:
        return Response(QuoteSerializer(cancel_quote(self.get_object(), user_of(request))).data)


urlpatterns = [
    path("plants/<slug:code>/quotes/", PlantQuotes.as_view(), name="quotes"),
    path("quotes/<int:id>/", QuoteDetail.as_view(), name="quote"),
    path("quotes/<int:id>/accept/", QuoteAccept.as_view(), name="quote-accept"),
    path("quotes/<int:id>/cancel/", QuoteCancel.as_view(), name="quote-cancel"),
]
