"""Look-ahead problems: by hand, tiny enough to try every plan, and generated."""

import itertools
import json
import random
from functools import cache

from solvers.cycle.plan import Heat
from solvers.lookahead.check import check
from solvers.lookahead.plan import CycleHeats, Plan
from solvers.lookahead.problem import Problem


def problem_of(items, cycles=2, **fields):
    """One furnace of 100 kg with one heat a cycle, unless `fields` say otherwise."""
    data = {
        "kind": "lookahead",
        "version": 1,
        "alloys": ["A", "B", "W"],
        "reactors": [{"id": "R", "max_heats": 1}],
        "furnaces": [{"id": "F", "reactor": "R", "capacity_kg": 100, "heat_cost": 50}],
        "cycles": [
            {"id": f"c{at}"} | each for at, each in enumerate([{}] * cycles if isinstance(cycles, int) else cycles)
        ],
        "items": [
            {"id": f"i{index}", "alloy": "A", "weight_kg": 100, "due": 0, "delay_cost": 1000, "unplanned_cost": 10**5}
            | item
            for index, item in enumerate(items)
        ],
    }
    problem = Problem.model_validate_json(json.dumps(data | fields))
    assert not list(problem.faults())
    return problem


def tiny_problem(seed):
    """Three heats in all and at most four pieces, with every feature now and then."""
    rng = random.Random(seed)

    def sometimes(value, chance=0.4, otherwise=0):
        return value if rng.random() < chance else otherwise

    heats = rng.choice([[3], [2, 1], [1, 2], [2, 0, 1], [1, 1, 1]])
    furnaces = [
        {
            "id": f"F{index}",
            "reactor": "R",
            "capacity_kg": rng.choice([40, 60, 100]),
            "heat_cost": rng.choice([0, 20, 50, 80]),
            "economy": rng.choice([0, 10, 15, 60]),
            "last_alloy": rng.choice(["A", "B", None]),
            "max_heats": sometimes(rng.randint(1, 2), 0.3, None),
            "alloys": sometimes(["A", "W"], 0.15, None),
        }
        for index in range(rng.randint(1, 2))
    ]
    items = [
        {
            "alloy": rng.choice("AAB"),
            "weight_kg": rng.choice([0, 10, 20, 30, 40.00003, 60, 100, 120]),
            "quantity": quantity,
            "minutes": {"m": rng.choice([0, 10, 30]), "n": rng.choice([0, 20])},
            "all_or_none": rng.random() < 0.25,
            "pin": sometimes(rng.choice(["in", "out"]), 0.2, None),
            "earliest": sometimes(rng.randrange(len(heats)), 0.25),
            "due": rng.randint(-1, len(heats)),
            "promised": sometimes(rng.randint(-1, 2), 0.2, None),
            "premium": sometimes(rng.randint(-30, 30)),
            "min_lot": rng.randint(1, 3),
            "unplanned_cost": rng.choice([5, 100, 1000]),
        }
        | {
            f"{name}_cost": sometimes(rng.randint(1, 60), 0.6)
            for name in ("late", "delay", "promise", "holding", "split", "partial", "small_lot")
        }
        for quantity in rng.choice([[3, 1], [2, 2], [1, 1, 2], [4, 0], [1, 1, 1]])
    ]
    pairs = [list(pair) for pair in itertools.product("ABW", repeat=2)]
    lock = {"furnace": "F0", "alloy": items[0]["alloy"], "items": sometimes({"i0": 1}, 0.8, {})}
    melt_weight = rng.choice([1, 1, 0.5])
    spare_value = melt_weight * min((each["heat_cost"] - each["economy"]) / each["capacity_kg"] for each in furnaces)
    return problem_of(
        items,
        [
            {
                "spare_values": {"A": spare_value * rng.random()} if spare_value > 0 else {},
                "reactors": {"R": count},
                "operations": sometimes({"m": rng.choice([0, 30])}, 0.2, {}),
                "load_costs": [{"above": rng.random(), "cost": rng.randint(1, 200)} for _ in range(rng.randint(0, 2))],
            }
            for count in heats
        ],
        furnaces=furnaces,
        wash_alloy="W",
        forbidden=[pair for pair in pairs if "W" not in pair and rng.random() < 0.25],
        economic=[pair for pair in pairs if rng.random() < 0.4],
        operations=[
            {"id": name, "stage": "s", "capacity_min": 60, "exchange_min": sometimes(20, 0.6)} for name in "mn"
        ],
        melt_weight=melt_weight,
        locked=sometimes([lock], 0.25, []),
    )


def ways_to_pour(problem):
    """Every order of heats in every cycle, with every way to share the pieces among them."""
    kinds = [(furnace.id, alloy) for furnace in problem.furnaces for alloy in problem.alloys]
    orders = [
        [
            [(cycle.id, *kind) for kind in order]
            for count in range(cycle.reactors["R"] + 1)
            for order in itertools.product(kinds, repeat=count)
            if list(order) == sorted(order, key=lambda kind: kind[0])
        ]
        for cycle in problem.cycles
    ]
    for chosen in itertools.product(*orders):
        heats = list(itertools.chain(*chosen))
        places = [[None, *(at for at, heat in enumerate(heats) if heat[2] == item.alloy)] for item in problem.items]
        ways = map(itertools.combinations_with_replacement, places, (item.quantity for item in problem.items))
        yield from ((heats, way) for way in itertools.product(*ways))


def every_plan(problem):
    for heats, way in ways_to_pour(problem):
        cycles = {cycle.id: [] for cycle in problem.cycles}
        for at, (cycle, furnace, alloy) in enumerate(heats):
            pieces = {item.id: own.count(at) for item, own in zip(problem.items, way, strict=True) if at in own}
            cycles[cycle].append(Heat(furnace=furnace, alloy=alloy, items=pieces))
        yield Plan(cycles=[CycleHeats(id=name, heats=own) for name, own in cycles.items()])


@cache
def optimum_of(seed):
    """The least objective and the fewest late items over every valid plan, or None if there is no valid plan."""
    problem = tiny_problem(seed)
    verdicts = [verdict for plan in every_plan(problem) if (verdict := check(problem, plan)).valid]
    if not verdicts:
        return None
    return min(each.objective for each in verdicts), min(each.figures["late_items"] for each in verdicts)


# Problems with too many plans are left out, so that the tests stay quick.
SEEDS = [seed for seed in range(50) if not any(itertools.islice(ways_to_pour(tiny_problem(seed)), 1200, None))]


def book_of(seed, lines=60):
    """A generated book with more work than its first cycles can pour."""
    rng = random.Random(seed)
    items = [
        {
            "alloy": rng.choice("AAB"),
            "weight_kg": rng.randint(5, 60),
            "quantity": rng.randint(1, 4),
            "minutes": {"m": rng.randint(5, 30)},
            "due": rng.randint(0, 3),
            "holding_cost": 0.2,
            "late_cost": 5,
            "split_cost": 10,
        }
        for _ in range(lines)
    ]
    return problem_of(
        items,
        [{"load_costs": [{"above": 0.6, "cost": 100}]}] * 8,
        reactors=[{"id": "R", "max_heats": 4}],
        furnaces=[
            {"id": "F", "reactor": "R", "capacity_kg": 400, "heat_cost": 150, "economy": 25},
            {"id": "G", "reactor": "R", "capacity_kg": 150, "heat_cost": 80, "economy": 12},
        ],
        operations=[{"id": "m", "stage": "s", "capacity_min": 550}],
        wash_alloy="W",
        forbidden=[["B", "A"]],
        economic=[["A", "A"], ["B", "B"], ["A", "B"]],
    )
