"""The template context of the navigation bar on every page."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from orders.access import Ability, can, plants_of

# A plant's sections: the name of each one's route, and its label. A page marks its own by starting with that path.
SECTIONS = [
    ("workbench-main", _("Plan")),
    ("order-book", _("Order book")),
    ("outlook", _("Outlook")),
    ("quotes", _("Quotes")),
    ("cycles", _("Cycles")),
    ("reports", _("Reports")),
    ("history", _("History")),
    ("plant-data", _("Plant data")),
]


def context(request: HttpRequest) -> dict[str, object]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {}
    plant = getattr(request, "plant", None)
    links = [(reverse(route, args=[plant.code]), label) for route, label in SECTIONS] if plant else []
    return {
        "plant": plant,
        "plants": plants_of(user),
        "sections": [{"url": url, "label": label, "current": request.path.startswith(url)} for url, label in links],
        "can": {ability.value: can(user, ability, plant) for ability in Ability},
    }
