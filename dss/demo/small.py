"""The demo's small iron foundry: two furnaces that take turns, and four weeks of orders."""

from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from dss.demo.repeat_book import RepeatOrders, add_alloys, new_plant
from orders.models import Furnace, OtherStock, PartCost, Plant, Shift, SpecialDay
from orders.services.writing import changing

GRADES = [
    ("GG20", _("Grey iron"), 8.5, 5.0),
    ("GG25", _("Grey iron, higher strength"), 9.0, 5.3),
    ("GGG40", _("Ductile iron, ferritic"), 11.0, 6.4),
    ("GGG50", _("Ductile iron"), 11.5, 6.7),
    ("NIHARD", _("Nickel-chromium white iron"), 19.0, 12.0),
]
# code, name, kg, minutes, cost
FURNACES = [("F1", _("Large furnace"), 600, 120, 420), ("F2", _("Small furnace"), 240, 60, 230)]
NAMES = [
    _("Pulley"),
    _("Bearing housing"),
    _("Pump volute"),
    _("Flywheel"),
    _("Gearbox cover"),
    _("Drain grate"),
    _("Wear plate"),
    _("Hub"),
]
CUSTOMERS = ["Aurora Pumps", "Campo Farm Machinery", "Delta Conveyors", "Litoral Waterworks", "Serra Crushers"]
PARTS = 30
DAYS_OF_ORDERS = 28
KG_DUE_IN_A_DAY = 2000


def create() -> Plant:
    plant = new_plant("small", _("Small iron foundry (demo)"), kind=Plant.Kind.DAILY, holding_pct=2)
    with changing(plant, None) as change:
        alloys = add_alloys(change, GRADES)
        change.save(Shift(plant=plant, code="Day", hours=8))
        for code, name, kg, minutes, cost in FURNACES:
            change.save(
                Furnace(plant=plant, code=code, name=str(name), capacity_kg=kg, heat_minutes=minutes, heat_cost=cost)
            )
        orders = RepeatOrders(change, 11, CUSTOMERS, "IR")
        draw = orders.random
        parts = change.create_all(
            [
                orders.part(
                    f"C{101 + number}",
                    NAMES[number % len(NAMES)],
                    alloys[(0, 1, 2, 0, 3, 1, 4)[number % 7]],
                    round(draw.lognormvariate(2.7, 0.6), 1),
                    scrap_pct=draw.choice([2, 3, 5]),
                    stock=draw.choice([0, 0, 0, 6, 12]),
                )
                for number in range(PARTS)
            ]
        )
        change.save(PartCost(plant=plant, part=parts[2], late_cost=60))
        change.save(OtherStock(plant=plant, part=parts[0], alloy=alloys[1], stock=8))
        change.save(SpecialDay(plant=plant, day=orders.first_day + timedelta(days=9), hours=4, note=str(_("Relining"))))
        for day in [-3, *orders.working_days(DAYS_OF_ORDERS)]:
            for part in draw.sample(parts, 2 if day < 0 else 6):
                orders.call_off(part, max(1, round(KG_DUE_IN_A_DAY / 6 * draw.uniform(0.4, 1.5) / part.poured_kg)), day)
        orders.store()
    return plant
