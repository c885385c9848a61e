"""Seeded cycle problems small enough to enumerate, which between them use every rule."""

import random
from functools import cache
from itertools import product

from solvers import check, read_problem
from solvers.cycle.plan import Heat, Plan


def problem_of(items, furnaces=({},), heats=2, alloys=("A", "B", "C"), **fields):
    """A problem from only what matters to a test. Items are I1, I2, ... and furnaces F1, F2, ..., in one reactor."""
    return read_problem(
        {
            "kind": "cycle",
            "version": 1,
            "alloys": alloys,
            "reactors": [{"id": "R", "max_heats": heats}],
            "furnaces": [
                {"id": f"F{number}", "reactor": "R", "capacity_kg": 100, **furnace}
                for number, furnace in enumerate(furnaces, start=1)
            ],
            "items": [
                {"id": f"I{number}", "alloy": "A", "weight_kg": 10, "value": 10, **item}
                for number, item in enumerate(items, start=1)
            ],
            **fields,
        }
    )


@cache
def tiny_problem(seed):
    return random_problem(seed, items=4, heats=3, most_pieces=2)


def random_problem(seed, items, heats, most_pieces):
    rng = random.Random(seed)
    alloys = ["A", "B", "C"]
    reactors = [{"id": "R1", "max_heats": heats}]
    if rng.random() < 0.3:
        reactors = [{"id": "R1", "max_heats": heats - heats // 2}, {"id": "R2", "max_heats": heats // 2}]
    furnaces = [_furnace(rng, name, reactors, alloys, heats) for name in ("F1", "F2")[: rng.choice([1, 2, 2])]]
    operations = [
        {
            "id": name,
            "stage": rng.choice(["moulding", "moulding", "finishing"]),
            "capacity_min": rng.randint(2 * heats, 8 * heats),
            "exchange_min": rng.choice([0, 2.5, 6]),
        }
        for name in ("hand", "cores", "grind")[: rng.randint(0, 3)]
    ]
    book = [_item(rng, f"I{number}", alloys, operations, most_pieces, 0.5 / items) for number in range(items)]
    return read_problem(
        {
            "kind": "cycle",
            "version": 1,
            "alloys": alloys,
            "forbidden": [pair for pair in product(alloys, repeat=2) if rng.random() < 0.25],
            "economic": [pair for pair in product(alloys, repeat=2) if rng.random() < 0.4],
            "reactors": reactors,
            "furnaces": furnaces,
            "operations": operations,
            "items": book,
            "locked": [_lock(rng, furnaces, book) for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))],
        }
    )


def _furnace(rng, name, reactors, alloys, heats):
    return {
        "id": name,
        "reactor": rng.choice(reactors)["id"],
        "capacity_kg": rng.choice([0.6, 0.9, 1.2]),
        "heat_cost": rng.choice([0, 3, 7.25]),
        "economy": rng.choice([0, 2, 4.5]),
        "last_alloy": rng.choice([None, *alloys]),
        "max_heats": rng.choice([None, None, heats - 1]),
        "alloys": rng.choice([None, None, None, rng.sample(alloys, 2)]),
    }


def _item(rng, name, alloys, operations, most_pieces, pinned_share):
    return {
        "id": name,
        "alloy": rng.choice(alloys),
        "weight_kg": rng.choice([0, 0.1, 0.2, 0.3, 0.3001, 0.4, 0.6, 0.7, 1 / 3]),
        "value": round(rng.uniform(-5, 30), 2),
        "minutes": {operation["id"]: rng.randint(0, 16) / 2 for operation in operations if rng.random() < 0.8},
        "quantity": rng.randint(1, most_pieces),
        "all_or_none": rng.random() < 0.35,
        "pin": rng.choices(["in", "out", None], [pinned_share, 0.07, 0.93 - pinned_share])[0],
    }


def _lock(rng, furnaces, book):
    item = rng.choice(book)
    return {"furnace": rng.choice(furnaces)["id"], "alloy": item["alloy"], "items": {item["id"]: rng.randint(0, 1)}}


@cache
def tiny_optimum(seed):
    """The best objective of `tiny_problem(seed)`, or None if it has no plan."""
    return optimum(tiny_problem(seed))


def optimum(problem):
    """Put every plan before the checker, but for those whose heats it refuses even when they are empty."""
    bare = problem.model_copy(update={"items": [], "locked": []})
    heat_lists = (heats for heats in _heat_lists(problem) if check(bare, next(_fillings(bare, heats))).valid)
    verdicts = (check(problem, plan) for heats in heat_lists for plan in _fillings(problem, heats))
    return max((verdict.objective for verdict in verdicts if verdict.valid), default=None)


def _heat_lists(problem):
    most = sum(reactor.max_heats for reactor in problem.reactors)
    for counts in product(range(most + 1), repeat=len(problem.furnaces)):
        if sum(counts) <= most:
            furnaces = [each.id for each, count in zip(problem.furnaces, counts, strict=True) for _ in range(count)]
            for alloys in product(problem.alloys, repeat=len(furnaces)):
                yield list(zip(furnaces, alloys, strict=True))


def _fillings(problem, heats):
    spreads = [
        [
            spread
            for spread in product(*(range(item.quantity + 1 if alloy == item.alloy else 1) for _, alloy in heats))
            if sum(spread) <= item.quantity
        ]
        for item in problem.items
    ]
    for chosen in product(*spreads):
        loads = [
            {item.id: spread[place] for item, spread in zip(problem.items, chosen, strict=True) if spread[place]}
            for place in range(len(heats))
        ]
        yield Plan(
            heats=[
                Heat(furnace=furnace, alloy=alloy, items=load)
                for (furnace, alloy), load in zip(heats, loads, strict=True)
            ]
        )


@cache
def cut_problem(seed):
    """A tiny problem whose items pay for being split or poured in part."""
    return with_cutting_costs(random_problem(seed, items=3, heats=3, most_pieces=4), seed)


def with_cutting_costs(problem, seed):
    rng = random.Random(seed)
    costs = [0, 0.75, 6, 25, 80]
    items = [
        item.model_copy(update={"split_cost": float(rng.choice(costs)), "partial_cost": float(rng.choice(costs))})
        for item in problem.items
    ]
    return problem.model_copy(update={"items": items})


@cache
def cut_optimum(seed):
    return optimum(cut_problem(seed))
