"""Who may do what, and in which plants. Pages and the API both ask here."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Any, cast
from zoneinfo import ZoneInfo

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from orders import formats
from orders.models import Plant, Role

View = Callable[..., HttpResponseBase]
Visitor = User | AnonymousUser
READING_METHODS = ("GET", "HEAD", "OPTIONS")


class Ability(StrEnum):
    READ = "read"
    ORDERS = "orders"
    QUOTE = "quote"
    EDIT = "edit"
    PLAN = "plan"
    RELEASE = "release"
    # Recording actuals: pours, scrap and the close.
    RECORD = "record"
    ADMINISTER = "administer"


ABILITIES: dict[str, set[Ability]] = {
    Role.MANAGER: {Ability.READ},
    Role.ERP: {Ability.READ, Ability.ORDERS, Ability.QUOTE},
    Role.PLANNER: set(Ability) - {Ability.ADMINISTER},
    Role.ADMINISTRATOR: set(Ability),
}


def role_of(user: Visitor) -> str | None:
    if not user.is_active:
        return None
    if user.is_superuser:
        return Role.ADMINISTRATOR
    return user.access.role if hasattr(user, "access") else None


def can(user: Visitor, ability: Ability, plant: Plant | None = None) -> bool:
    """The ERP role may record actuals only in a `plant` whose settings allow it."""
    if (role := role_of(user), ability) == (Role.ERP, Ability.RECORD):
        return plant is not None and plant.erp_records_actuals
    return ability in ABILITIES.get(role or "", ())


def require(user: Visitor, ability: Ability, plant: Plant | None = None) -> None:
    if can(user, ability, plant):
        return
    if (role_of(user), ability) == (Role.ERP, Ability.RECORD):
        raise PermissionDenied(_("The ERP may not record actuals here. An administrator can allow it in the settings."))
    raise PermissionDenied(_("Your role does not allow this. An administrator can change your role."))


def plants_of(user: Visitor) -> QuerySet[Plant]:
    role = role_of(user)
    if role is None:
        return Plant.objects.none()
    if role == Role.ADMINISTRATOR or cast(User, user).access.all_plants:
        return Plant.objects.all()
    return cast(User, user).access.plants.all()


def user_of(request: Any) -> User:
    """The user behind a request that has passed login."""
    return cast(User, request.user)


def page(*, get: Ability | None = None, post: Ability | None = None) -> Callable[[View], View]:
    """Open a view to the methods named, for users with that ability.

    If its route has a `code`, the view gets `plant` in its place; a plant that the user may not see is not found.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            needs = {name: ability for name, ability in (("GET", get), ("HEAD", get), ("POST", post)) if ability}
            if request.method not in needs:
                return HttpResponseNotAllowed(list(needs))
            plant = None
            if "code" in arguments:
                plant = get_object_or_404(plants_of(request.user), code=arguments.pop("code"))
                arguments["plant"] = request.plant = plant  # type: ignore[attr-defined]
                timezone.activate(ZoneInfo(plant.time_zone))
            require(request.user, needs[request.method], plant)
            with formats.weights_in(plant.weight_unit if plant else "kg"):
                return view(request, **arguments)

        return guarded

    return decorate
