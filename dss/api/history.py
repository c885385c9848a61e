"""A plant's history."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dss.api.protocol.base import InPlant, checked
from dss.history.entries import SUBJECTS, History


class HistoryEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    user = serializers.CharField(allow_null=True)
    subject = serializers.ChoiceField(list(SUBJECTS))
    summary = serializers.CharField()
    details = serializers.ListField(child=serializers.CharField(), help_text="Its first few rows, or its note.")
    more = serializers.IntegerField(help_text="Rows beyond those in `details`.")
    release = serializers.IntegerField(source="release.pk", allow_null=True)


class HistoryFilterSerializer(serializers.Serializer):
    subject = serializers.ChoiceField(list(SUBJECTS), required=False)
    user = serializers.CharField(required=False)
    order = serializers.CharField(required=False)


class PlantHistory(InPlant, generics.GenericAPIView):
    serializer_class = HistoryEntrySerializer

    @extend_schema(parameters=[HistoryFilterSerializer], responses=HistoryEntrySerializer(many=True))
    def get(self, request: Request, **_route: object) -> Response:
        """Who changed, released or closed what, newest first. An import is one entry."""
        history = History(self.plant, **checked(HistoryFilterSerializer, request.query_params))
        entries = self.paginate_queryset(history)  # type: ignore[arg-type]
        return self.get_paginated_response(HistoryEntrySerializer(entries, many=True).data)


urlpatterns = [path("plants/<slug:code>/history/", PlantHistory.as_view(), name="history")]
