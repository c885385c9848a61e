"""What every API view shares: the same abilities and the same plants as the pages."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from orders.access import READING_METHODS, Ability, plants_of, require
from orders.models import Plant


class HasAbility(BasePermission):
    """Any role may read. To write, a view names its `ability`; one that does not is for administrators."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        reading = request.method in READING_METHODS
        require(request.user, Ability.READ if reading else getattr(view, "ability", Ability.ADMINISTER))
        return True


class InPlant:
    """For views under `plants/{code}/`. A plant that the user may not see is not found."""

    request: Any
    kwargs: Any

    @cached_property
    def plant(self) -> Plant:
        return get_object_or_404(plants_of(self.request.user), code=self.kwargs["code"])
