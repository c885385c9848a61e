"""Which cycle a plant plans next."""

from orders.calendar import Calendar
from orders.models import Plant


def next_cycle(plant: Plant) -> int:
    """The first cycle whose work has not started."""
    return Calendar.of(plant).first_cycle_from(plant.today())
