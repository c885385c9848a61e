"""Releasing a plan, and the life of its cycle."""

from django.db.models import F, QuerySet
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.polling import stamp_conflicts
from dss.api.protocol import changes
from dss.api.protocol.base import InPlant, RowById, checked
from dss.api.protocol.parameters import WholeNumberFilter
from dss.api.releases.shapes import (
    CloseSerializer,
    DeliverySerializer,
    ListedReleaseSerializer,
    ReleaseRequestSerializer,
    ReleaseSerializer,
    ScrapRequestSerializer,
    WithdrawalSerializer,
)
from dss.api.runs import OneRun
from dss.models import Commitment, Release
from dss.releases.closing import close_cycle
from dss.releases.releasing import release_run, withdraw
from dss.releases.scrap import Scrapped, record_scrap, take_back_scrap
from orders.access import Ability, user_of


class ReleasedFilter(filters.FilterSet):
    cycle = WholeNumberFilter()
    state = filters.ChoiceFilter(choices=Release.State.choices)


class DeliveryFilter(ReleasedFilter):
    order = filters.CharFilter("line__order")


class ReleasedList(InPlant, generics.ListAPIView):
    """The base of the lists that an ERP pulls. Withdrawn rows are listed only for `changed_since` or a `state`."""

    filter_backends = [filters.DjangoFilterBackend, changes.ChangedSince]
    filterset_class = ReleasedFilter
    plant_path = "release__plant"

    def get_queryset(self) -> QuerySet:
        rows = super().get_queryset().order_by("pk")
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        stamp_conflicts(self.plant)
        asked = self.request.query_params
        if not (asked.get(changes.NAME) or asked.get("state")):
            rows = rows.exclude(state=Release.State.WITHDRAWN)
        return rows.filter(**{self.plant_path: self.plant})


def with_release(rows: QuerySet) -> QuerySet:
    return rows.annotate(**{name: F(f"release__{name}") for name in ("cycle", "state", "updated_at")})


class Releases(ReleasedList):
    """The plant's released cycles. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = Release.objects.select_related("plant")
    serializer_class = ListedReleaseSerializer
    plant_path = "plant"


class Deliveries(ReleasedList):
    """When each released order line is delivered. Withdrawn ones are listed only for `changed_since` or a `state`."""

    queryset = with_release(Commitment.objects.select_related("line").prefetch_related("release"))
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilter


class RunRelease(OneRun):
    ability = Ability.RELEASE

    @extend_schema(request=ReleaseRequestSerializer, responses=ReleaseSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Freezes the run's plan. It is safe to repeat. 409 if another is released, or it is stale and not `seen`."""
        run, seen = self.get_object(), checked(ReleaseRequestSerializer, request.data).get("seen")
        return Response(ReleaseSerializer(release_run(run, user_of(request), seen)).data)


class OneRelease(RowById):
    ability = Ability.RELEASE
    queryset = Release.objects.all()
    serializer_class = ReleaseSerializer


class Actuals(OneRelease):
    ability = Ability.RECORD


class ReleaseDetail(OneRelease, generics.RetrieveAPIView):
    """A released cycle, with its lines, scrap and conflicts."""

    def retrieve(self, request: Request, *args: object, **kwargs: object) -> Response:
        stamp_conflicts(self.plant)
        return super().retrieve(request, *args, **kwargs)


class Withdraw(OneRelease):
    @extend_schema(request=WithdrawalSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Returns the castings to the book. 409 once work is recorded, or while a later cycle is released."""
        release = withdraw(self.get_object(), user_of(request), checked(WithdrawalSerializer, request.data)["note"])
        return Response(ReleaseSerializer(release).data)


class RecordScrap(Actuals):
    @extend_schema(request=ScrapRequestSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Adds to the scrap, all or none. Send an Idempotency-Key, so that a retry does not add it twice."""
        release, rows = self.get_object(), checked(ScrapRequestSerializer, request.data)["lines"]
        record_scrap(release, user_of(request), [Scrapped(row.pop("order_line"), **row) for row in rows])
        return Response(ReleaseSerializer(release).data)


class TakeBackScrap(Actuals):
    def delete(self, request: Request, scrap: int, **_route: object) -> Response:
        """Takes back a mistaken record of scrap."""
        take_back_scrap(self.get_object(), user_of(request), scrap)
        return Response(status=204)


class Close(Actuals):
    @extend_schema(request=CloseSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Delivers the good castings. With an empty body, all is as recorded. It is safe to repeat."""
        release, given = self.get_object(), checked(CloseSerializer, request.data)
        good = {row["order_line"]: row["good"] for row in given["lines"]}
        return Response(ReleaseSerializer(close_cycle(release, user_of(request), good, given.get("day"))).data)


urlpatterns = [
    path("runs/<int:id>/release/", RunRelease.as_view(), name="run-release"),
    path("plants/<slug:code>/releases/", Releases.as_view(), name="releases"),
    path("plants/<slug:code>/deliveries/", Deliveries.as_view(), name="deliveries"),
    path("releases/<int:id>/", ReleaseDetail.as_view(), name="release"),
    path("releases/<int:id>/withdraw/", Withdraw.as_view(), name="release-withdraw"),
    path("releases/<int:id>/scrap/", RecordScrap.as_view(), name="release-scrap"),
    path("releases/<int:id>/scrap/<int:scrap>/", TakeBackScrap.as_view(), name="release-scrap-record"),
    path("releases/<int:id>/close/", Close.as_view(), name="release-close"),
]
