"""Setting up a plant."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from orders.access import plants_of
from orders.models import Plant, Stage
from orders.services.writing import Change


@transaction.atomic
def create_plant(plant: Plant, user: User | None) -> Plant:
    """Store a new plant. One planned by cycle starts with the usual four stages."""
    change = Change(plant, user, plant.updated_at)
    change.save(plant)
    if user is not None and not plants_of(user).filter(pk=plant.pk).exists():
        user.access.plants.add(plant)
    if plant.kind == Plant.Kind.CYCLE:
        names = {"orders": _("Orders"), "moulding": _("Moulding"), "pouring": _("Pouring"), "finishing": _("Finishing")}
        for position, (work, name) in enumerate(names.items(), start=1):
            change.save(Stage(plant=plant, code=work, name=name, position=position, work=work))
    return plant
