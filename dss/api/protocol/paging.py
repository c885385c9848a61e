"""Paging that skips and repeats no row while rows are added, changed or leave a filter.

A link names the row to go on from, not a count of rows to skip. DRF's own cursor falls back on such a count among
rows that tie, and a whole import shares one time stamp.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param
from rest_framework.views import APIView

from orders.errors import Fault, InvalidDataError

STABLE_ORDERS = (("pk",), ("-pk",), ("updated_at", "pk"))
MARKS = {
    "after": "Go on after this row. Take the value from the `next` link.",
    "before": "Go back from this row. Take the value from the `previous` link.",
}


class Paging(PageNumberPagination):
    """Lists in another order, and requests that ask for a `page`, are paged by number."""

    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    page_query_description = "Use it only where `next` does. By number, rows that change meanwhile can be skipped."
    order: tuple[Any, ...] = ()
    links: dict[str, str | None] | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: APIView | None = None) -> list[Any] | None:
        if isinstance(queryset, QuerySet):
            self.order = tuple(queryset.query.order_by or queryset.model._meta.ordering or ())
        if self.order not in STABLE_ORDERS or "page" in request.query_params:
            if marks := [side for side in MARKS if request.query_params.get(side)]:
                raise InvalidDataError(Fault(_("Follow the `next` and `previous` links as they are."), marks[0]))
            return super().paginate_queryset(queryset, request, view)
        self.request = request
        size = self.get_page_size(request) or self.page_size
        backwards = "before" in request.query_params
        side = "before" if backwards else "after"
        mark = request.query_params.get(side)
        rest = self._beyond(queryset, side, mark) if mark else queryset
        found = list((rest.reverse() if backwards else rest)[: size + 1])
        rows = found[:size][:: -1 if backwards else 1]
        more = {"after": bool(mark), "before": bool(mark), side: len(found) > size}
        self.count = queryset.count()
        self.links = {
            "next": self._link("after", rows[-1]) if rows and more["after"] else None,
            "previous": self._link("before", rows[0]) if rows and more["before"] else None,
        }
        return rows

    def get_paginated_response(self, data: object) -> Response:
        if self.links is None:
            return super().get_paginated_response(data)
        return Response({"count": self.count, **self.links, "results": data})

    def get_schema_operation_parameters(self, view: APIView) -> list[dict[str, Any]]:
        marks = [
            {"name": side, "required": False, "in": "query", "description": about, "schema": {"type": "string"}}
            for side, about in MARKS.items()
        ]
        return [*marks, *super().get_schema_operation_parameters(view)]

    def _beyond(self, queryset: QuerySet, side: str, mark: str) -> QuerySet:
        condition = Q()
        ties: dict[str, str] = {}
        try:
            for column, value in zip(self.order, mark.split("_"), strict=True):
                name = column.lstrip("-")
                rising = (side == "after") == (name == column)
                condition |= Q(**ties, **{f"{name}__{'gt' if rising else 'lt'}": value})
                ties[name] = value
            return queryset.filter(condition)
        except (ValueError, ValidationError):
            raise InvalidDataError(Fault(_("Follow the `next` and `previous` links as they are."), side)) from None

    def _link(self, side: str, row: object) -> str:
        assert self.request is not None
        url = remove_query_param(self.request.build_absolute_uri(), "before" if side == "after" else "after")
        return replace_query_param(url, side, "_".join(str(getattr(row, column.lstrip("-"))) for column in self.order))
