"""Recording a release's pour: whole, or one heat or lot at a time."""

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import KnownFieldsOnly, checked
from dss.api.releases.heats import HeatOutcomeSerializer, PouredSerializer
from dss.api.releases.lots import LotOutcomeSerializer, MadeSerializer
from dss.api.releases.releases import Actuals
from dss.api.releases.shapes import ReleaseSerializer
from dss.core.kind import kind_of
from dss.models import Release
from orders.access import user_of
from orders.errors import Fault, InvalidDataError


class PourSerializer(KnownFieldsOnly, serializers.Serializer):
    heats = PouredSerializer(
        many=True, default=list, help_text="In a `cycle` plant: heat numbers, and what did not go as planned."
    )
    lots = MadeSerializer(many=True, default=list, help_text="In any other: those that did not go as planned.")


class Pour(Actuals):
    @extend_schema(request=PourSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Records the whole pour. What the body leaves out went as planned, or as already recorded."""
        release, given = self.get_object(), checked(PourSerializer, request.data)
        kind = kind_of(release.plant).pour
        for name in given.keys() - {kind.ROWS}:
            if given[name]:
                raise InvalidDataError(Fault(_("This kind of plant records `%(rows)s`.") % {"rows": kind.ROWS}, name))
        return Response(ReleaseSerializer(kind.record_rows(release, user_of(request), given[kind.ROWS])).data)


class PourOfOne(Actuals):
    # The release's relation that holds the heats or the lots.
    rows: str

    def release_with(self, row: int) -> Release:
        release = self.get_object()
        get_object_or_404(getattr(release, self.rows), pk=row)
        return release

    def record(self, request: Request, row: int, shape: type[serializers.Serializer]) -> Response:
        release = self.release_with(row)
        rows = [checked(shape, request.data) | {"id": row}]
        kind_of(release.plant).pour.record_rows(release, user_of(request), rows, partial=True)
        return Response(ReleaseSerializer(release).data)

    def take_back(self, request: Request, row: int) -> Response:
        release = self.release_with(row)
        kind_of(release.plant).pour.take_back(release, user_of(request), row)
        return Response(status=204)


class HeatPour(PourOfOne):
    rows = "heats"

    @extend_schema(request=HeatOutcomeSerializer)
    def post(self, request: Request, heat: int, **_route: object) -> Response:
        """Records this heat and no other. With an empty body, it went as planned. Sent again, it corrects it."""
        return self.record(request, heat, HeatOutcomeSerializer)

    def delete(self, request: Request, heat: int, **_route: object) -> Response:
        """Takes back the record of this heat."""
        return self.take_back(request, heat)


class LotPour(PourOfOne):
    rows = "lots"

    @extend_schema(request=LotOutcomeSerializer)
    def post(self, request: Request, lot: int, **_route: object) -> Response:
        """Records this lot and no other. With an empty body, it went as planned. Sent again, it corrects it."""
        return self.record(request, lot, LotOutcomeSerializer)

    def delete(self, request: Request, lot: int, **_route: object) -> Response:
        """Takes back the record of this lot, and of the others of its heat or shift."""
        return self.take_back(request, lot)


urlpatterns = [
    path("releases/<int:id>/pour/", Pour.as_view(), name="release-pour"),
    path("releases/<int:id>/heats/<int:heat>/pour/", HeatPour.as_view(), name="release-heat-pour"),
    path("releases/<int:id>/lots/<int:lot>/pour/", LotPour.as_view(), name="release-lot-pour"),
]
