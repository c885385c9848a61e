"""Who may call a route: the same abilities as on the pages."""

from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from orders.access import READING_METHODS, Ability, require


class HasAbility(BasePermission):
    """Any role may read. To write, a view names its `ability`; one that does not is for administrators."""

    def has_permission(self, request: Request, view: object) -> bool:
        if not request.user.is_authenticated:
            return False
        ability = Ability.READ if request.method in READING_METHODS else getattr(view, "ability", Ability.ADMINISTER)
        require(request.user, ability, getattr(view, "plant", None) if ability == Ability.RECORD else None)
        return True
