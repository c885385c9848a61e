"""Generated cycle problems of lopsided shapes, and how `auto` does on them.

python -m benchmarks.shapes [NAME ...] [--time-limit 10] [--threads N] [--seed 0] [--write FOLDER]
"""

import argparse
import json
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from solvers import read_problem, solve
from solvers.backends.mip.process import close_idle
from solvers.core.base import gap

File = dict[str, Any]

FAMILY_SIZE = 5
OPERATIONS = {"moulding": 4, "finishing-1": 3, "finishing-2": 3}


@dataclass(frozen=True)
class Foundry:
    """An ordinary jobbing foundry. Each shape changes one thing about it."""

    lines: int = 500
    alloys: int = 12
    capacities_kg: tuple[int, ...] = (250, 500, 800, 1500)
    heats: int = 24
    operations: bool = True
    piece_kg: Callable[[random.Random], float] = lambda rng: min(rng.lognormvariate(4.2, 1.0), 1400)
    quantity: Callable[[random.Random], int] = lambda rng: rng.choice([1, 1, 1, 2, 3, 6])
    all_or_none_share: float = 0.2
    pinned_share: float = 0.0  # of the metal that the heats can melt
    patterns: int = 0  # each is an operation of its own, which limits the moulds of its lines

    def generate(self, seed: int) -> File:
        rng = random.Random(seed)
        alloys = [f"A{number:02}" for number in range(self.alloys)]
        stages = {f"{stage}/{n}": stage for stage, count in OPERATIONS.items() for n in range(count) if self.operations}
        price_per_kg = {alloy: rng.uniform(4, 10) for alloy in alloys}
        items = [self._item(rng, number, price_per_kg, list(stages)) for number in range(self.lines)]
        melt_kg = self.heats * sum(self.capacities_kg) / len(self.capacities_kg)
        self._pin(rng, items, melt_kg * self.pinned_share)
        poured_share = min(1.0, melt_kg / sum(item["weight_kg"] * item["quantity"] for item in items))
        operations = [_operation(rng, name, stage, items, poured_share) for name, stage in stages.items()]
        shop = self._shop(rng, alloys)
        for number in range(self.patterns):
            operations.append({"id": f"P{number}", "stage": "patterns", "capacity_min": rng.choice([2, 4, 8, 20])})
            for item in items[number :: self.patterns]:
                item["minutes"][f"P{number}"] = 1
        return {"kind": "cycle", "version": 1, "operations": operations, "items": items} | shop

    def _shop(self, rng: random.Random, alloys: list[str]) -> File:
        """Families of alloys, each of which contaminates all but the one just below it."""
        family = {alloy: number // FAMILY_SIZE for number, alloy in enumerate(alloys)}
        pairs = list(product(alloys, repeat=2))
        reactors = (len(self.capacities_kg) + 1) // 2
        return {
            "alloys": alloys,
            "forbidden": [[a, b] for a, b in pairs if family[b] < family[a] - 1],
            "economic": [[a, b] for a, b in pairs if family[a] == family[b] and a <= b],
            "reactors": [{"id": f"R{number}", "max_heats": self.heats // reactors} for number in range(reactors)],
            "furnaces": [
                {
                    "id": f"F{number}",
                    "reactor": f"R{number // 2}",
                    "capacity_kg": capacity_kg,
                    "heat_cost": 250 + 0.9 * capacity_kg,
                    "economy": 40 + 0.12 * capacity_kg,
                    "last_alloy": rng.choice(alloys),
                }
                for number, capacity_kg in enumerate(self.capacities_kg)
            ],
        }

    def _item(self, rng: random.Random, number: int, price_per_kg: dict[str, float], operations: list[str]) -> File:
        alloy, weight_kg = rng.choice(list(price_per_kg)), round(max(self.piece_kg(rng), 0.5), 1)
        return {
            "id": f"L{number:05}",
            "alloy": alloy,
            "weight_kg": weight_kg,
            "value": round(weight_kg * price_per_kg[alloy] * rng.uniform(0.6, 1.6), 2),
            "minutes": {
                name: round((5 + weight_kg**0.7) * rng.uniform(0.4, 2)) for name in operations if rng.random() < 0.7
            },
            "quantity": self.quantity(rng),
            "all_or_none": rng.random() < self.all_or_none_share,
        }

    def _pin(self, rng: random.Random, items: list[File], left_kg: float) -> None:
        for item in rng.sample(items, len(items)):
            if (line_kg := item["weight_kg"] * item["quantity"]) <= min(left_kg, max(self.capacities_kg) / 3):
                item["pin"] = "in"
                left_kg -= line_kg


def _operation(rng: random.Random, name: str, stage: str, items: list[File], poured_share: float) -> File:
    minutes = [(item["minutes"].get(name, 0) * item["quantity"], "pin" in item) for item in items]
    wanted, pinned = sum(each for each, _ in minutes), sum(each for each, is_pinned in minutes if is_pinned)
    capacity = round(max(wanted * poured_share * rng.uniform(0.85, 1.2), pinned * 1.2))
    return {"id": name, "stage": stage, "capacity_min": capacity, "exchange_min": rng.choice([0, capacity // 10])}


def _one_furnace(capacity_kg: float, heat_cost: float, heats: int, items: list[File], **fields: Any) -> File:
    return {
        "kind": "cycle",
        "version": 1,
        "alloys": ["A"],
        "reactors": [{"id": "R", "max_heats": heats}],
        "furnaces": [{"id": "F", "reactor": "R", "capacity_kg": capacity_kg, "heat_cost": heat_cost}],
        "items": [{"id": f"L{number:05}", "alloy": "A", **item} for number, item in enumerate(items)],
        **fields,
    }


def bin_packing(seed: int, heats: int = 100) -> File:
    """Twice as many pinned pieces as `heats`, cut from that many full heats at 1 each: the optimum is `-heats`."""
    rng = random.Random(seed)
    counts = [1, 3] * (heats // 3) + [2] * (heats - heats // 3 * 2)
    cuts = ([0, *sorted(rng.sample(range(150, 850), count - 1)), 1000] for count in counts)
    weights_kg = [end - start for cut in cuts for start, end in pairwise(cut)]
    rng.shuffle(weights_kg)
    return _one_furnace(1000, 1, 2 * heats, [{"weight_kg": kg, "value": 0, "pin": "in"} for kg in weights_kg])


def knapsack(seed: int) -> File:
    """One roomy heat and five operations, each with a quarter of the minutes wanted. Value follows minutes."""
    rng = random.Random(seed)
    names = [f"O{number}" for number in range(5)]
    needs = [{name: rng.randint(1, 1000) for name in names} for _ in range(100)]
    items = [
        {"weight_kg": 1, "value": sum(need.values()) // 5 + rng.randint(0, 500), "minutes": need} for need in needs
    ]
    operations = [
        {"id": name, "stage": "all", "capacity_min": sum(need[name] for need in needs) // 4} for name in names
    ]
    return _one_furnace(100, 0, 1, items, operations=operations)


SHAPES: dict[str, Callable[[int], File]] = {
    "ordinary": Foundry().generate,
    "one-furnace": Foundry(capacities_kg=(1500,), heats=16).generate,
    "twelve-furnaces": Foundry(lines=900, capacities_kg=tuple(range(200, 2000, 150)), heats=48).generate,
    "one-alloy": Foundry(alloys=1).generate,
    "forty-alloys": Foundry(lines=800, alloys=40, heats=32).generate,
    "no-operations": Foundry(operations=False).generate,
    "200-pieces-a-line": Foundry(piece_kg=lambda rng: rng.uniform(1, 40), quantity=lambda rng: 200).generate,
    "all-or-none": Foundry(quantity=lambda rng: rng.randint(2, 12), all_or_none_share=1.0).generate,
    "many-pinned": Foundry(pinned_share=0.7).generate,
    "nearly-full": Foundry(piece_kg=lambda rng: rng.choice([250, 500, 800, 1500]) * rng.uniform(0.55, 1)).generate,
    "knapsack": knapsack,
    "bin-packing": bin_packing,
    "bin-packing-150": partial(bin_packing, heats=150),
    "4000-lines": Foundry(lines=4000).generate,
    "2000-patterns": Foundry(lines=4000, patterns=2000).generate,
    "10000-lines": Foundry(lines=10_000, alloys=20, heats=64).generate,
}


def peak_memory_mb() -> str:
    """Of this process so far, plus its largest child."""
    if sys.platform == "win32":
        return "-"
    import resource

    close_idle()  # a child counts only once it has ended
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve generated cycle problems of lopsided shapes with auto.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(SHAPES)}; by default all")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="write the problem files instead of solving them")
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in SHAPES]:
        parser.error(f"no shape {unknown[0]}; choose from {', '.join(SHAPES)}")
    if asked.write:
        asked.write.mkdir(parents=True, exist_ok=True)
        for name in asked.names or SHAPES:
            (asked.write / f"{name}.json").write_text(json.dumps(SHAPES[name](asked.seed)))
        return
    print("| Shape | Status | Objective | Bound | Proved gap | Heats | Seconds | Peak MB so far |\n" + "|---" * 8 + "|")
    for name in asked.names or SHAPES:
        problem = read_problem(SHAPES[name](asked.seed))
        plan: Any = solve(problem, time_limit=asked.time_limit, threads=asked.threads, seed=asked.seed).plan
        figures = "- | - | -"
        if plan.found:
            figures = f"{plan.objective:.2f} | {plan.bound:.2f} | {gap(plan.objective, plan.bound):.2%}"
        print(f"| {name} | {plan.status} | {figures} | {len(plan.heats)} | {plan.seconds:.2f} | {peak_memory_mb()} |")


if __name__ == "__main__":
    main()
