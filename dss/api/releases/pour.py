"""Recording a release's pour: its heats, or its lots."""

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import KnownFieldsOnly, checked
from dss.api.releases.heats import PouredSerializer
from dss.api.releases.lots import MadeSerializer
from dss.api.releases.releases import OneRelease
from dss.api.releases.shapes import ReleaseSerializer
from dss.core.kind import kind_of
from orders.access import user_of
from orders.errors import Fault, InvalidDataError


class PourSerializer(KnownFieldsOnly, serializers.Serializer):
    heats = PouredSerializer(
        many=True, default=list, help_text="In a `cycle` plant: heat numbers, and what did not go as planned."
    )
    lots = MadeSerializer(many=True, default=list, help_text="In any other: those that did not go as planned.")


class Pour(OneRelease):
    @extend_schema(request=PourSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Records the pour. With an empty body, all went as planned. Sent again, it corrects the record."""
        release, given = self.get_object(), checked(PourSerializer, request.data)
        kind = kind_of(release.plant).pour
        for name in given.keys() - {kind.ROWS}:
            if given[name]:
                raise InvalidDataError(Fault(_("This kind of plant records `%(rows)s`.") % {"rows": kind.ROWS}, name))
        return Response(ReleaseSerializer(kind.record_rows(release, user_of(request), given[kind.ROWS])).data)


urlpatterns = [path("releases/<int:id>/pour/", Pour.as_view(), name="release-pour")]
