"""Which cycle a plant plans next."""

from django.db.models import Max

from dss.models import Release
from orders.calendar import Calendar
from orders.models import Plant


def next_cycle(plant: Plant) -> int:
    """The first cycle whose work has not started, and that comes after every released one."""
    last_released = Release.objects.filter(plant=plant).standing().aggregate(last=Max("cycle", default=0))["last"]
    return max(Calendar.of(plant).first_cycle_from(plant.today()), last_released + 1)
