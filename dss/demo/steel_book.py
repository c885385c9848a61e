"""A generated order book for the demo's steel foundry. Its customers are invented."""

from datetime import timedelta
from random import Random
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from orders.calendar import Calendar
from orders.models import Alloy, Customer, Operation, OrderLine, Part
from orders.services.writing import Change


class Grade(NamedTuple):
    name: Any
    family: str
    price: float
    cost: float
    share: int


ALLOYS = {
    "WCB": Grade(_("Carbon steel for valves"), "carbon", 14.0, 9.0, 26),
    "1045": Grade(_("Medium carbon steel"), "carbon", 14.5, 9.3, 16),
    "4140": Grade(_("Chromium-molybdenum steel"), "low alloy", 17.5, 11.4, 16),
    "8630": Grade(_("Nickel-chromium-molybdenum steel"), "low alloy", 18.5, 12.4, 7),
    "MN12": Grade(_("Manganese steel"), "manganese", 16.5, 10.6, 15),
    "CF8": Grade(_("Stainless 304"), "stainless", 22.0, 15.0, 9),
    "CF8M": Grade(_("Stainless 316"), "stainless", 24.0, 16.5, 11),
}

CUSTOMERS = {
    "Britadores Serra Alta": 2,
    "Hidráulica Rio Claro": 0,
    "Cimentos Pedra Azul": 1,
    "Ferrovia Vale Verde": 3,
    "Dragagem Costa Sul": 0,
    "Papel e Celulose Araucária": 0,
    "Turbinas Salto Grande": 2,
    "Implementos Campo Largo": 0,
    "Estaleiro Barra Nova": 0,
    "Petroquímica Litoral": 1,
    "Moendas Cana Doce": 0,
    "Guindastes Horizonte": 0,
}

SHAPES = {
    "carbon": [_("Valve body"), _("Bearing housing"), _("Bonnet"), _("Flywheel"), _("Coupling hub"), _("Bracket")],
    "low alloy": [_("Gear blank"), _("Sprocket"), _("Crane wheel"), _("Track link"), _("Lever arm")],
    "manganese": [_("Crusher jaw"), _("Mill liner"), _("Hammer"), _("Bucket tooth"), _("Cone mantle")],
    "stainless": [_("Pump casing"), _("Impeller"), _("Diffuser"), _("Valve disc"), _("Wear ring")],
}


def fill_book(change: Change, random: Random, lines: int, *, new: bool = False) -> None:
    """Add parts and open lines: a book that has built up by the plant's today, or `new` orders taken on that day."""
    plant = change.plant
    if not Customer.objects.filter(plant=plant).exists():
        change.create_all([Customer(plant=plant, name=name, priority=rank) for name, rank in CUSTOMERS.items()])
    customers = list(Customer.objects.filter(plant=plant))
    alloys = {alloy.code: alloy for alloy in Alloy.objects.filter(plant=plant)}
    operations = list(Operation.objects.filter(plant=plant))
    first_part = 1001 + Part.objects.filter(plant=plant).count()
    parts = change.create_all([_part(random, first_part + n, alloys, operations) for n in range(1 + lines * 7 // 10)])
    calendar = Calendar.of(plant)
    book: list[OrderLine] = []
    order = 26001 + OrderLine.objects.filter(plant=plant).count()
    while len(book) < lines:
        customer = random.choice(customers)
        for position in range(1, 1 + min(random.choice([1, 1, 2, 2, 3, 4]), lines - len(book))):
            line = _line(random, random.choice(parts), calendar, new)
            line.order, line.line, line.customer = f"SO-{order}", str(position), customer
            book.append(line)
        order += 1
    change.create_all(book)


def _part(random: Random, number: int, alloys: dict[str, Alloy], operations: list[Operation]) -> Part:
    code = random.choices(list(ALLOYS), [grade.share for grade in ALLOYS.values()])[0]
    grade = ALLOYS[code]
    poured_kg = round(min(1400.0, max(4.0, random.lognormvariate(4.1, 1.05))), 1)
    pieces = random.choice([2, 4]) if poured_kg < 15 else 1
    size_factor = (poured_kg / 60) ** -0.04
    part = Part(
        plant=alloys[code].plant,
        code=f"M-{number}",
        description=str(random.choice(SHAPES[grade.family])),
        alloy=alloys[code],
        poured_kg=poured_kg,
        net_kg=round(poured_kg * random.uniform(0.48, 0.62), 1),
        pieces_per_mould=pieces,
        scrap_pct=random.choice([3, 5, 5, 8]),
        unit_price=round(poured_kg * grade.price * size_factor * random.uniform(0.9, 1.25), 2),
        unit_cost=round(poured_kg * grade.cost * size_factor * random.uniform(0.94, 1.06), 2),
    )
    if random.random() < 0.6:
        usual = {step.code: step.minutes_per_mould + step.minutes_per_kg * poured_kg * pieces for step in operations}
        part.minutes = {name: round(minutes * random.uniform(0.6, 1.4)) for name, minutes in usual.items()}
    return part


def _line(random: Random, part: Part, calendar: Calendar, new: bool) -> OrderLine:
    today = part.plant.today()
    soonest = calendar.delivery(calendar.first_cycle_from(today))
    due = soonest + timedelta(days=round(random.triangular(0, 75, 35) if new else random.triangular(-10, 90, 35)))
    copied = (
        "description",
        "poured_kg",
        "net_kg",
        "pieces_per_mould",
        "scrap_pct",
        "unit_price",
        "unit_cost",
        "minutes",
    )
    return OrderLine(
        plant=part.plant,
        part=part,
        alloy=part.alloy,
        quantity=max(1, min(40, round(random.lognormvariate(4.9, 0.6) / (part.poured_kg or 1)))),
        due=due,
        entered=today if new else min(today, due - timedelta(days=random.randint(55, 85))),
        ready=today + timedelta(days=random.randint(8, 25)) if random.random() < 0.05 else None,
        status=OrderLine.Status.HOLD if random.random() < 0.01 else OrderLine.Status.OPEN,
        priority=random.choice([3, 5]) if random.random() < 0.04 else 0,
        partial=random.random() < 0.8,
        **{name: getattr(part, name) for name in copied},
    )
