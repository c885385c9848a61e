"""Users, their roles and their plants."""

from collections.abc import Iterable

from axes.utils import reset
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from orders.access import role_of
from orders.errors import ConflictError
from orders.models import Access, Plant, Role


@transaction.atomic
def save_user(user: User, role: str, plants: Iterable[Plant] | None = None, password: str = "") -> User:
    """`plants` limits the user to those; None gives every plant. A new password also lifts a login lock-out."""
    # Locked first, so that two administrators cannot demote each other at once.
    everyone = list(User.objects.select_for_update().order_by("pk"))
    if password:
        user.set_password(password)
        reset(username=user.username)
    user.is_superuser = user.is_superuser and role == Role.ADMINISTRATOR
    user.save()
    user.access, _created = Access.objects.update_or_create(
        user=user, defaults={"role": role, "all_plants": plants is None}
    )
    user.access.plants.set(plants or [])
    was_last = [other.pk for other in everyone if other != user and role_of(other) == Role.ADMINISTRATOR] == []
    if was_last and role_of(user) != Role.ADMINISTRATOR:
        raise ConflictError(_("This would leave no administrator. Make another user one first."))
    return user
