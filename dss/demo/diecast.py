"""The demo's die-casting plant: four machines, and ten weeks of call-offs, some with room to sell more."""

from django.utils.translation import gettext_lazy as _

from dss.core.cycles import next_cycle
from dss.demo.repeat_book import RepeatOrders, add_alloys, new_plant
from orders.models import CastingMachine, MachineHours, Part, PartCost, Plant, Route, SetupCrew, ToolSet
from orders.services.writing import changing

GRADES = [
    ("A380", _("Aluminium-silicon-copper"), 31.0, 22.0),
    ("A413", _("Aluminium-silicon, pressure tight"), 34.0, 24.0),
    ("A360", _("Aluminium-silicon-magnesium"), 37.0, 26.0),
]
# code, locking force in tonnes, kg in a shot, shots per hour
MACHINES = [("DC1", 280, 1.0, 90), ("DC2", 400, 1.8, 70), ("DC3", 560, 2.8, 55), ("DC4", 800, 4.2, 42)]
NAMES = [
    _("Motor end shield"),
    _("Lamp housing"),
    _("Oil pan"),
    _("Valve body"),
    _("Heat sink"),
    _("Gear cover"),
    _("Pump bracket"),
]
CUSTOMERS = ["Brisa Appliances", "Farol Lighting", "Prado Motors", "Rota Motorcycles"]
PARTS, WEEKS, HOURS = 12, 10, 110
# Of one machine, in a week.
HOURS_PER_PART = 24


def create() -> Plant:
    # Its weeks run from Saturday, so that each delivers on a Friday.
    plant = new_plant("diecast", _("Die casting (demo)"), starts_days_early=2, kind=Plant.Kind.DIECAST, holding_pct=1.5)
    with changing(plant, None) as change:
        alloys, orders = add_alloys(change, GRADES), RepeatOrders(change, 3, CUSTOMERS, "DC")
        draw, parts, weekly = orders.random, [], []
        for number in range(PARTS):
            _code, _tonnes, shot_kg, pace = MACHINES[number % 4]
            cavities = draw.choice([1, 1, 2, 4])
            weekly.append(pace * cavities * HOURS_PER_PART * draw.uniform(0.7, 1.2))
            figures = {
                "pieces_per_mould": cavities,
                "scrap_pct": 4,
                "stock": _round(weekly[-1] * draw.uniform(0.4, 1.5)),
            }
            kg = round(shot_kg * draw.uniform(0.7, 1.0) / cavities, 2)
            parts.append(orders.part(f"D{11 + number}", NAMES[number % len(NAMES)], alloys[number % 3], kg, **figures))
        change.create_all(parts)
        machines = change.create_all(
            [
                CastingMachine(
                    plant=plant,
                    code=code,
                    name=_("%(tonnes)d t cold chamber") % {"tonnes": tonnes},
                    hours=HOURS,
                    mounted=part,
                )
                for (code, tonnes, _kg, _pace), part in zip(MACHINES, parts, strict=False)
            ]
        )
        change.create_all([route for number, part in enumerate(parts) for route in _routes(part, number % 4, machines)])
        change.save(SetupCrew(plant=plant, code=str(_("Toolroom")), hours=40))
        change.save(PartCost(plant=plant, part=parts[3], holding_cost=2))
        change.save(ToolSet(plant=plant, part=parts[0], tools=2))
        change.save(
            MachineHours(
                plant=plant,
                cycle=next_cycle(plant) + 2,
                machine=machines[2],
                hours=60,
                note=str(_("Planned maintenance")),
            )
        )
        for week in range(WEEKS):
            for number, part in enumerate(parts):
                quantity = _round(weekly[number] * draw.uniform(0.75, 1.25))
                most = _round(quantity * 1.4) if number % 3 != 2 else None
                orders.call_off(part, quantity, 7 * week + 6, max_quantity=most)
        orders.store()
    return plant


def _routes(part: Part, size: int, machines: list[CastingMachine]) -> list[Route]:
    """A tool fits its own machine, and the next larger one, which is slower."""
    return [
        Route(
            plant=part.plant,
            part=part,
            machine=machines[at],
            shots_per_hour=MACHINES[at][3],
            setup_hours=3 + at,
            setup_cost=700 + 300 * at,
            ramp_hours=2,
            ramp_shots=MACHINES[at][3] // 2,
        )
        for at in range(size, min(size + 2, len(machines)))
    ]


def _round(castings: float) -> int:
    return round(castings / 50) * 50
