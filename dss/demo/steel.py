"""The demo's jobbing steel foundry."""

from datetime import timedelta
from itertools import product

from django.utils.translation import gettext_lazy as _

from dss.core.cycles import next_cycle
from dss.demo.steel_book import ALLOYS
from dss.demo.steel_floor import set_up_floor
from dss.demo.steel_past import PastCycles
from orders import clock
from orders.models import Alloy, AlloyPair, Furnace, Operation, Plant, Reactor, Stage
from orders.models.plant import last_monday
from orders.services.plants import create_plant
from orders.services.writing import Change, changing

WEEKS_OF_PAST = 40

# Chromium, nickel and manganese stay in the lining, so a leaner family cannot follow a richer one.
FORBIDDEN = {("stainless", "carbon"), ("stainless", "low alloy"), ("manganese", "carbon"), ("manganese", "stainless")}

# code, reactor, kg, minutes, cost, economy, last alloy
FURNACES = [
    ("F1", "R1", 1500, 150, 1500, 260, "WCB"),
    ("F2", "R1", 750, 100, 900, 160, "4140"),
    ("F3", "R2", 1000, 120, 1150, 200, "MN12"),
    ("F4", "R2", 500, 80, 680, 120, "CF8"),
]

# The large furnaces' linings are patched after so many heats.
MOST_HEATS = {"F1": 8, "F3": 8}

# code, name, stage, capacity, exchangeable, minutes per mould, minutes per kg
OPERATIONS = [
    ("moulding", _("Moulding"), "moulding", 18000, 1200, 22, 0.30),
    ("cores", _("Core making"), "moulding", 7200, 600, 9, 0.11),
    ("cutting", _("Cutting"), "cleaning", 6000, 400, 6, 0.12),
    ("blasting", _("Shot blasting"), "cleaning", 3000, 400, 3, 0.07),
    ("grinding", _("Grinding"), "finishing", 13200, 0, 18, 0.26),
    ("heat-treatment", _("Heat treatment"), "finishing", 6600, 0, 2, 0.21),
]


def create() -> Plant:
    start = last_monday() - timedelta(weeks=WEEKS_OF_PAST)
    with clock.set_to(clock.now() - timedelta(weeks=WEEKS_OF_PAST)):
        name = str(_("Steel foundry (demo)"))
        plant = Plant(code="steel", name=name, time_zone="America/Sao_Paulo", calendar_start=start)
        create_plant(plant, None)
        with changing(plant, None) as change:
            equip(change)
        set_up_floor(plant)
    PastCycles(plant, next_cycle(plant)).generate()
    return plant


def equip(change: Change) -> None:
    plant = change.plant
    alloys = _alloys(change)
    reactors = {code: Reactor(plant=plant, code=code, max_heats=heats) for code, heats in (("R1", 11), ("R2", 11))}
    for reactor in reactors.values():
        change.save(reactor)
    for code, reactor_code, capacity_kg, minutes, cost, economy, last in FURNACES:
        figures = {"capacity_kg": capacity_kg, "heat_minutes": minutes, "heat_cost": cost, "economy": economy}
        figures |= {"max_heats": MOST_HEATS[code]} if code in MOST_HEATS else {}
        change.save(Furnace(plant=plant, code=code, reactor=reactors[reactor_code], last_alloy=alloys[last], **figures))
    finishing = Stage.objects.get(plant=plant, code="finishing")
    finishing.position += 1
    change.save(finishing)
    change.save(Stage(plant=plant, code="cleaning", name=str(_("Cleaning")), position=finishing.position - 1))
    stages = {stage.code: stage for stage in Stage.objects.filter(plant=plant)}
    for code, name, stage, capacity, exchange, per_mould, per_kg in OPERATIONS:
        figures = {"capacity_min": capacity, "exchange_min": exchange, "minutes_per_mould": per_mould}
        change.save(
            Operation(plant=plant, code=code, name=str(name), stage=stages[stage], minutes_per_kg=per_kg, **figures)
        )


def _alloys(change: Change) -> dict[str, Alloy]:
    alloys = {}
    for code, grade in ALLOYS.items():
        alloys[code] = Alloy(
            plant=change.plant, code=code, name=grade.name, price_per_kg=grade.price, cost_per_kg=grade.cost
        )
        change.save(alloys[code])
    pairs = []
    for (first, before), (second, after) in product(enumerate(ALLOYS), repeat=2):
        families = (ALLOYS[before].family, ALLOYS[after].family)
        economic = families[0] == families[1] and first <= second
        if economic or families in FORBIDDEN:
            rule = AlloyPair.Rule.ECONOMIC if economic else AlloyPair.Rule.FORBIDDEN
            pairs.append(AlloyPair(plant=change.plant, before=alloys[before], after=alloys[after], rule=rule))
    change.create_all(pairs)
    return alloys
