"""Write generated `daily`, `shift` and `diecast` problems, for `fornada bench` to solve.

python -m benchmarks.plants FOLDER [--seed 0]

Those under `usual` have the sizes and ranges of `benchmarks/problems`. Each one under `odd` departs from them.
"""

import argparse
import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

File = dict[str, Any]


@dataclass(frozen=True)
class Daily:
    """A few alloys take most of the orders, and many orders are overdue on the first day."""

    items: int
    days: int
    alloys: int
    median_kg: float = 8.0
    median_pieces: float = 12.0
    heat_cost_per_kg: float = 0.0

    def generate(self, rng: random.Random) -> File:
        alloys = rng.choices(range(self.alloys), [1 / (rank + 1) for rank in range(self.alloys)], k=self.items)
        return {
            "kind": "daily",
            "version": 1,
            "periods": [{"id": f"D{day + 1}", "hours": 10} for day in range(self.days)],
            "furnaces": [
                {"id": name, "capacity_kg": kg, "heat_hours": hours, "heat_cost": kg * self.heat_cost_per_kg}
                for name, kg, hours in (("small", 140, 1.0), ("large", 380, 0.8))
            ],
            "items": [self._item(rng, number, alloy) for number, alloy in enumerate(alloys)],
        }

    def _item(self, rng: random.Random, number: int, alloy: int) -> File:
        weight_kg = round(min(max(self.median_kg * rng.lognormvariate(0, 1.15), 0.3), 130), 1)
        pieces = max(1, round(self.median_pieces * self.median_kg / weight_kg * rng.lognormvariate(0, 1)))
        due = 0 if rng.random() < 0.55 else rng.randrange(self.days)
        urgency = rng.choice([1, 1, 2, 3, 5, 8, 13])
        return {
            "id": f"I{number + 1:03}",
            "alloy": f"A{alloy + 1:02}",
            "weight_kg": weight_kg,
            "demand": [pieces * (day == due) for day in range(self.days)],
            "holding_cost": round(0.1 * weight_kg + 0.05, 2),
            "backlog_cost": [round(weight_kg * (urgency + day), 2) for day in range(self.days)],
        }


@dataclass(frozen=True)
class Shift:
    """`furnace` and `machines` are capacities, as multiples of the mean demand."""

    items: int
    shifts: int
    furnace: float = 1.0
    machines: float = 9.6
    alloys: int = 6
    setup_cost: float = 10.0
    idle_share: float = 0.23

    def generate(self, rng: random.Random) -> File:
        alloys, machines = [f"A{n + 1}" for n in range(self.alloys)], [f"M{n + 1}" for n in range(7)]
        demands = [
            [rng.randint(60, 200) * (rng.random() > self.idle_share) for _ in range(self.shifts)]
            for _ in range(self.items)
        ]
        hourly = sum(map(sum, demands)) / self.shifts / 6
        fastest = 2 * self.machines * hourly / len(machines)
        return {
            "kind": "shift",
            "version": 1,
            "alloys": [{"id": alloy, "setup_cost": self.setup_cost} for alloy in alloys],
            "periods": [
                {"id": f"S{n + 1}", "hours": 6, "melt_rate": round(self.furnace * hourly, 2)}
                for n in range(self.shifts)
            ],
            "machines": machines,
            "items": [
                {
                    "id": f"I{number + 1:03}",
                    "alloys": sorted(rng.sample(alloys, rng.choice([1, 1, 2, 3]))),
                    "rates": {machine: round(rng.uniform(0, fastest), 1) for machine in machines},
                    "demand": demand,
                    "holding_cost": rng.randint(1, 4),
                    "backlog_cost": rng.randint(10, 40),
                }
                for number, demand in enumerate(demands)
            ],
        }


@dataclass(frozen=True)
class Diecast:
    """Minimum demand takes `load` of the machines' hours, before any setup."""

    parts: int
    machines: int
    weeks: int
    load: float = 0.63
    fit_share: float = 0.55

    def generate(self, rng: random.Random) -> File:
        machines = [
            {"id": f"M{n + 1:02}", "hours": [rng.choice([144, 160, 168]) for _ in range(self.weeks)]}
            | ({"mounted": f"P{n + 1:02}"} if n < self.parts else {})
            for n in range(self.machines)
        ]
        return {
            "kind": "diecast",
            "version": 1,
            "periods": [{"id": f"W{n + 1}", "crew_hours": 14 * self.parts} for n in range(self.weeks)],
            "machines": machines,
            "parts": [self._part(rng, number) for number in range(self.parts)],
        }

    def _part(self, rng: random.Random, number: int) -> File:
        piece_hours, margin = rng.uniform(0.013, 0.042), round(rng.uniform(4, 20), 2)
        weekly_hours = self.load * 157 * self.machines / self.parts * rng.uniform(0.5, 1.5)
        least = [round(weekly_hours / piece_hours * rng.uniform(0.8, 1.2)) for _ in range(self.weeks)]
        fits = {number % self.machines, rng.randrange(self.machines)}
        fits |= {machine for machine in range(self.machines) if rng.random() < self.fit_share}
        return {
            "id": f"P{number + 1:02}",
            "tools": max(rng.choice([1, 1, 1, 2, 2, 3]), 1 + int(weekly_hours / 120)),
            "initial_stock": round(weekly_hours / piece_hours * rng.uniform(0.2, 0.65)),
            "demand_min": least,
            "demand_max": [round(count * rng.uniform(1.2, 1.8)) for count in least],
            "margin": margin,
            "holding_cost": round(margin / 40, 3),
            "machines": {f"M{machine + 1:02}": _route(rng, piece_hours) for machine in sorted(fits)},
        }


def _route(rng: random.Random, usual_piece_hours: float) -> File:
    piece_hours = round(usual_piece_hours * rng.uniform(0.9, 1.1), 4)
    setup_hours, ramp_hours = round(rng.uniform(4, 20), 1), rng.randint(10, 60)
    return {
        "hours_per_piece": piece_hours,
        "setup_hours": setup_hours,
        "setup_cost": round(400 + 120 * setup_hours),
        "ramp_hours": ramp_hours,
        "ramp_pieces": round(ramp_hours / piece_hours * rng.uniform(0.7, 0.95)),
    }


PLANTS: dict[str, Daily | Shift | Diecast] = {
    "usual/daily-30": Daily(30, 2, 12),
    "usual/daily-45": Daily(45, 2, 15),
    "usual/daily-90": Daily(90, 4, 20),
    "usual/daily-110": Daily(110, 3, 14, median_pieces=9),
    "usual/daily-170": Daily(170, 5, 27, median_pieces=9),
    "usual/daily-400": Daily(400, 5, 37),
    "usual/shift-10x12": Shift(10, 12),
    "usual/shift-45x12": Shift(45, 12),
    "usual/shift-45x12-roomy": Shift(45, 12, furnace=1.4),
    "usual/shift-120x6": Shift(120, 6),
    "usual/shift-120x12": Shift(120, 12),
    "usual/shift-120x12-tight": Shift(120, 12, furnace=0.6),
    "usual/diecast-4": Diecast(4, 3, 4),
    "usual/diecast-6": Diecast(6, 7, 7),
    "usual/diecast-13": Diecast(13, 7, 7),
    "usual/diecast-22": Diecast(22, 20, 9),
    "odd/daily-heavy-pieces": Daily(100, 5, 12, median_kg=70, median_pieces=1.3),
    "odd/daily-dear-heats": Daily(120, 5, 15, median_pieces=6, heat_cost_per_kg=1),
    "odd/daily-20-days": Daily(1000, 20, 30, median_pieces=6),
    "odd/shift-20-shifts": Shift(45, 20),
    "odd/shift-30-shifts": Shift(120, 30),
    "odd/shift-90-shifts": Shift(120, 90),
    "odd/shift-slow-machines": Shift(45, 12, furnace=1.4, machines=0.6),
    "odd/shift-dear-setups": Shift(45, 12, furnace=1.4, setup_cost=20_000),
    "odd/shift-campaigns": Shift(25, 30, furnace=1.5, alloys=4, setup_cost=3000, idle_share=0.88),
    "odd/diecast-few-machines": Diecast(30, 6, 12, load=0.4),
    "odd/diecast-200-parts": Diecast(200, 60, 12, load=0.5, fit_share=0.1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Write generated daily, shift and diecast problems.")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    for name, plant in PLANTS.items():
        path = asked.folder / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(plant.generate(random.Random(f"{name} {asked.seed}"))))


if __name__ == "__main__":
    main()
