"""Plants and their settings."""

from typing import cast

from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext as _
from rest_framework import generics, serializers

from dss.api.protocol.base import KnownFieldsOnly
from dss.api.protocol.parameters import KnownParametersOnly
from orders.access import Ability, plants_of, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import Plant
from orders.services.editing import save_settings
from orders.services.plants import create_plant
from orders.views.forms import POLICIES, SETTINGS


class PlantSerializer(KnownFieldsOnly, serializers.ModelSerializer):
    class Meta:
        model = Plant
        fields = ["code", "kind", *SETTINGS, *POLICIES, "erp_records_actuals"]


class PlantView(KnownParametersOnly, generics.GenericAPIView):
    ability = Ability.EDIT
    queryset = Plant.objects.none()
    serializer_class = PlantSerializer
    lookup_field = "code"

    def get_queryset(self) -> QuerySet[Plant]:
        return plants_of(self.request.user).order_by("pk")


class Plants(PlantView, generics.ListCreateAPIView):
    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        serializer.instance = create_plant(Plant(**serializer.validated_data), user_of(self.request))


class OnePlant(PlantView, generics.RetrieveUpdateAPIView):
    def perform_update(self, serializer: serializers.BaseSerializer) -> None:
        plant, values = cast(Plant, serializer.instance), serializer.validated_data
        for name in ("code", "kind"):
            if values.get(name, getattr(plant, name)) != getattr(plant, name):
                raise InvalidDataError(Fault(_("A plant's code and kind cannot change."), name))
        save_settings(plant, user_of(self.request), values)


urlpatterns = [
    path("plants/", Plants.as_view(), name="plants"),
    path("plants/<slug:code>/", OnePlant.as_view(), name="plant"),
]
