"""What the demo's plants with repeat work share: generated parts, and the call-offs that customers place on them."""

from collections.abc import Sequence
from datetime import date, timedelta
from random import Random
from typing import Any

from dss.core.cycles import next_cycle
from orders.calendar import Calendar
from orders.models import Alloy, Customer, OrderLine, Part, Plant
from orders.models.book import Casting
from orders.models.plant import last_monday
from orders.services.plants import create_plant
from orders.services.writing import Change

WEEKS_OF_PAST = 12


def new_plant(code: str, name: Any, *, starts_days_early: int = 0, **settings: Any) -> Plant:
    start = last_monday() - timedelta(weeks=WEEKS_OF_PAST, days=starts_days_early)
    plant = Plant(code=code, name=str(name), time_zone="America/Sao_Paulo", calendar_start=start, **settings)
    return create_plant(plant, None)


def add_alloys(change: Change, grades: Sequence[tuple[str, Any, float, float]]) -> list[Alloy]:
    """Each grade is a code, a name, and a price and a cost per kg poured."""
    alloys = [
        Alloy(plant=change.plant, code=code, name=str(name), price_per_kg=price, cost_per_kg=cost)
        for code, name, price, cost in grades
    ]
    for alloy in alloys:
        change.save(alloy)
    return alloys


class RepeatOrders:
    """Collects order lines. Each part has one customer, and each customer one order for each due date."""

    def __init__(self, change: Change, seed: int, customers: Sequence[str], order_prefix: str) -> None:
        self.change, self.plant, self.random = change, change.plant, Random(seed)
        self.customers = change.create_all([Customer(plant=self.plant, name=name) for name in customers])
        self.first_day = Calendar.of(self.plant).first_day(next_cycle(self.plant))
        self.prefix = order_prefix
        self.orders: dict[tuple[int, date], list[OrderLine]] = {}

    def part(self, code: str, description: Any, alloy: Alloy, poured_kg: float, **figures: Any) -> Part:
        price = round(poured_kg * alloy.price_per_kg * self.random.uniform(0.92, 1.2), 2)
        figures |= {"poured_kg": poured_kg, "unit_price": price, "unit_cost": round(poured_kg * alloy.cost_per_kg, 2)}
        return Part(plant=self.plant, code=code, description=str(description), alloy=alloy, **figures)

    def working_days(self, days: int, in_a_week: int = 5) -> list[int]:
        """Counted from the start of the next cycle."""
        return [day for day in range(days) if (self.first_day.weekday() + day) % 7 < in_a_week]

    def call_off(self, part: Part, quantity: int, days: int, **terms: Any) -> None:
        """Due this many days after the next cycle starts."""
        customer, due = self.customers[sum(part.code.encode()) % len(self.customers)], self.first_day + timedelta(days)
        terms |= {field.name: getattr(part, field.name) for field in Casting._meta.fields}
        terms |= {"customer": customer, "part": part, "alloy": part.alloy, "quantity": quantity, "due": due}
        entered = self.plant.today() - timedelta(days=self.random.randint(3, 30))
        self.orders.setdefault((customer.pk, due), []).append(OrderLine(plant=self.plant, entered=entered, **terms))

    def store(self) -> None:
        for number, lines in enumerate(sorted(self.orders.values(), key=lambda lines: lines[0].due), start=1201):
            for position, line in enumerate(lines, start=1):
                line.order, line.line = f"{self.prefix}-{number}", str(position)
        self.change.create_all([line for lines in self.orders.values() for line in lines])
