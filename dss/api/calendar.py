"""A country's public holidays, and the calendar file of released heats."""

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, KnownFieldsOnly, checked
from dss.kinds.cycle.timetable.calendar_file import CALENDAR_TYPE, heat_calendar
from orders.access import Ability, user_of
from orders.public_holidays import FIRST_YEAR, LAST_YEAR, Holiday, holidays_of, likely_country
from orders.services.plants import add_holidays


class HolidayQuerySerializer(KnownFieldsOnly, serializers.Serializer):
    country = serializers.CharField(
        max_length=40, required=False, help_text="Two letters. By default, that of the plant's time zone or currency."
    )
    region = serializers.CharField(max_length=80, default="", allow_blank=True, help_text="A state, such as SP.")
    year = serializers.IntegerField(
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        required=False,
        help_text="By default, from today through next year.",
    )


class AddHolidaysSerializer(HolidayQuerySerializer):
    country = serializers.CharField(max_length=40, help_text="Two letters, such as BR.")
    customary = serializers.BooleanField(default=False, help_text="Also the days that are kept by custom only.")


class HolidaySerializer(serializers.Serializer):
    day = serializers.DateField()
    name = serializers.CharField()
    customary = serializers.BooleanField(help_text="Kept by custom and not by law, as Carnival is.")
    stored = serializers.BooleanField(help_text="The plant has a special day on this date.")


class HolidaysSerializer(serializers.Serializer):
    holidays = HolidaySerializer(many=True)


class AddedHolidaysSerializer(HolidaysSerializer):
    created = serializers.IntegerField()


@extend_schema(tags=["plant data"])
class PublicHolidays(InPlant, GenericAPIView):
    ability = Ability.EDIT
    pagination_class = None

    @extend_schema(parameters=[HolidayQuerySerializer], responses=HolidaysSerializer)
    def get(self, request: Request, **_route: object) -> Response:
        """A country's public holidays. Nothing is stored."""
        offered = self._holidays(**checked(HolidayQuerySerializer, request.query_params.dict()))
        return Response(HolidaysSerializer({"holidays": offered}).data)

    @extend_schema(request=AddHolidaysSerializer, responses=AddedHolidaysSerializer)
    def post(self, request: Request, **_route: object) -> Response:
        """Stores them as special days with no hours. A date that is special already stays as it is."""
        given = checked(AddHolidaysSerializer, request.data)
        customary = given.pop("customary")
        days = [(each.day, each.name) for each in self._holidays(**given) if customary or not each.customary]
        created = add_holidays(self.plant, user_of(request), days)
        return Response(AddedHolidaysSerializer({"created": created, "holidays": self._holidays(**given)}).data)

    def _holidays(self, region: str, country: str | None = None, year: int | None = None) -> list[Holiday]:
        return holidays_of(self.plant, country or likely_country(self.plant), region, year)


class HeatCalendar(InPlant, GenericAPIView):
    ability = Ability.READ

    def perform_content_negotiation(self, request: Request, force: bool = False) -> tuple[BaseRenderer, str]:
        """A client that accepts only a calendar must not be refused for not accepting JSON."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(responses={(200, CALENDAR_TYPE): OpenApiTypes.STR})
    def get(self, request: Request, **_route: object) -> HttpResponse:
        """A jobbing plant's released heats, in iCalendar format. Withdrawn heats are listed as cancelled."""
        return heat_calendar(self.plant)


urlpatterns = [
    path("plants/<slug:code>/public-holidays/", PublicHolidays.as_view(), name="public-holidays"),
    path("plants/<slug:code>/heats/calendar/", HeatCalendar.as_view(), name="heat-calendar"),
]
