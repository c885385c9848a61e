"""The working days and the shop floor's limits of the demo's steel foundry. All but the holidays are generated."""

from collections import defaultdict
from datetime import time, timedelta
from random import Random

from dss.kinds.demand import moulds_for
from orders.models import Flask, Furnace, OrderLine, Part, Plant, Reactor
from orders.public_holidays import holidays_of
from orders.services.plants import add_holidays, set_working_week
from orders.services.writing import Change, changing

HEATS_PER_DAY = {"R1": 3, "R2": 3}
# By furnace: its minimum charge and its reserve, in kg.
CHARGES = {"F1": (600, None), "F2": (300, 20), "F3": (400, 25), "F4": (200, 15)}
# Each size's code, the most metal that its mould takes in kg, and its moulds per cycle.
FLASKS = [("600×500", 60, 320), ("900×700", 200, 110), ("1400×1100", 1500, 18)]
# The shares of parts that have a slow pattern or are machined outside, and of orders that ship complete.
SLOW_PATTERNS, MACHINED, SHIP_COMPLETE = 0.2, 0.08, 0.1


def set_up_floor(plant: Plant) -> None:
    set_working_week(plant, None, hours=9, starts_at=time(7))
    years = range(plant.today().year, plant.today().year + 3)
    days = [holiday for year in years for holiday in holidays_of(plant, "BR", year=year) if not holiday.customary]
    add_holidays(plant, None, [(holiday.day, holiday.name) for holiday in days])
    with changing(plant, None) as change:
        for reactor in Reactor.objects.filter(plant=plant):
            reactor.heats_per_day = HEATS_PER_DAY[reactor.code]
            change.save(reactor)
        for furnace in Furnace.objects.filter(plant=plant):
            furnace.min_kg, furnace.reserve_kg = CHARGES[furnace.code]
            change.save(furnace)
        change.create_all([Flask(plant=plant, code=code, moulds_per_cycle=moulds) for code, _kg, moulds in FLASKS])


def limit_new_work(change: Change, random: Random) -> None:
    """Give the parts that have no flask yet, and their lines, the shop floor's limits."""
    flasks = {flask.code: flask for flask in Flask.objects.filter(plant=change.plant)}
    parts = list(Part.objects.filter(plant=change.plant, flask=None))
    lines = list(OrderLine.objects.filter(plant=change.plant, part__flask=None))
    by_part: dict[int, list[OrderLine]] = defaultdict(list)
    by_order: dict[str, list[OrderLine]] = defaultdict(list)
    for line in lines:
        by_part[line.part_id].append(line)
        by_order[line.order].append(line)
    for part in parts:
        mould_kg = (part.poured_kg or 0) * part.pieces_per_mould
        part.flask = next(flasks[code] for code, most_kg, _moulds in FLASKS if mould_kg <= most_kg)
        if random.random() < SLOW_PATTERNS:
            moulds = {
                line: moulds_for(line.quantity, line.scrap_pct, line.pieces_per_mould) for line in by_part[part.pk]
            }
            whole = [count for line, count in moulds.items() if not line.partial]
            part.moulds_per_cycle = max([random.choice([10, 15, 20]), sum(moulds.values()) // 2, *whole])
        if random.random() < MACHINED:
            part.extra_days = days = random.choice([7, 10, 14])
            for line in by_part[part.pk]:
                line.extra_days, line.due = days, line.due + timedelta(days=days)
    for order in by_order.values():
        if len(order) > 1 and random.random() < SHIP_COMPLETE:
            due = max(line.due for line in order)
            for line in order:
                line.ship_together, line.due = True, due
    change.update_all(parts, ["flask", "moulds_per_cycle", "extra_days"])
    change.update_all(lines, ["extra_days", "ship_together", "due"])
