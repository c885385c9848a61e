"""The demo's automated foundry: vehicle castings on three moulding machines, in two shifts, four days a week."""

from django.utils.translation import gettext_lazy as _

from dss.demo.repeat_book import RepeatOrders, add_alloys, new_plant
from orders.models import AlloySetup, MeltShop, MouldingMachine, MouldingRate, PartCost, Plant, Shift
from orders.models.shifts import Weekday
from orders.services.writing import changing

GRADES = [
    ("GJL200", _("Grey iron for drums and housings"), 6.2, 4.3),
    ("GJL250", _("Grey iron for discs"), 6.6, 4.5),
    ("GJS400", _("Ductile iron, ferritic"), 7.9, 5.4),
    ("GJS600", _("Ductile iron, pearlitic"), 8.4, 5.7),
]
SETUP_COSTS = [1800, 1800, 3200, 3600]
# code, name, moulds per hour
MACHINES = [
    ("M1", _("Vertical flaskless line"), 40),
    ("M2", _("Horizontal flask line"), 28),
    ("M3", _("Jolt-squeeze pair"), 16),
]
NAMES = [
    _("Brake drum"),
    _("Brake disc"),
    _("Steering knuckle"),
    _("Crankshaft"),
    _("Clutch housing"),
    _("Flywheel"),
    _("Hub"),
    _("Bracket"),
]
CUSTOMERS = ["Atlas Axles", "Norte Brakes", "Pampa Tractors", "Vale Trucks"]
PARTS = 20
MELT_KG_PER_HOUR = 3000
DAYS_OF_ORDERS = 28
CALL_OFFS_IN_A_DAY, KG_PER_CALL_OFF = 6, 8200


def create() -> Plant:
    plant = new_plant("auto", _("Automated foundry (demo)"), kind=Plant.Kind.SHIFT, late_penalty_pct=5)
    with changing(plant, None) as change:
        alloys = add_alloys(change, GRADES)
        change.save(MeltShop(plant=plant, code="F1", melt_kg_per_hour=MELT_KG_PER_HOUR, last_alloy=alloys[1]))
        for position, code in enumerate("AB", start=1):
            change.save(Shift(plant=plant, code=code, position=position, hours=10, last_weekday=Weekday.THURSDAY))
        change.create_all(
            [
                AlloySetup(plant=plant, alloy=alloy, setup_cost=cost)
                for alloy, cost in zip(alloys, SETUP_COSTS, strict=True)
            ]
        )
        machines = change.create_all(
            [
                MouldingMachine(plant=plant, code=code, name=str(name), moulds_per_hour=rate)
                for code, name, rate in MACHINES
            ]
        )
        orders = RepeatOrders(change, 5, CUSTOMERS, "AU")
        draw, parts = orders.random, []
        for number in range(PARTS):
            cavities = draw.choice([2, 2, 4, 6])
            kg = round(draw.uniform(32, 56) / cavities, 1)
            stock = int(draw.choice([0, 0.4, 0.8]) * KG_PER_CALL_OFF / kg / 10) * 10
            figures = {"pieces_per_mould": cavities, "scrap_pct": draw.choice([2, 3, 4]), "stock": stock}
            parts.append(orders.part(f"V{301 + number}", NAMES[number % len(NAMES)], alloys[number % 4], kg, **figures))
        change.create_all(parts)
        change.create_all(
            [
                MouldingRate(
                    plant=plant, part=part, machine=machine, moulds_per_hour=round(machine.moulds_per_hour * pace)
                )
                for part in parts[::3]
                for machine, pace in zip(draw.sample(machines, 2), (1.1, 0.9), strict=True)
            ]
        )
        change.save(PartCost(plant=plant, part=parts[1], late_cost=25))
        for index, day in enumerate(orders.working_days(DAYS_OF_ORDERS, in_a_week=4)):
            for part in draw.sample(parts, CALL_OFFS_IN_A_DAY if index else 3):
                orders.call_off(part, round(KG_PER_CALL_OFF * draw.uniform(0.6, 1.4) / part.poured_kg / 20) * 20, day)
        orders.store()
    return plant
