"""Daily problems for the tests: one to work by hand, random ones, and their optimum by enumeration."""

import math
import random
from itertools import accumulate, product

from solvers.registry import read_problem


def edit_heats(**changes):
    """Two days of two hours. Gears need both heats of the first day, so the bushes are a day late."""
    return {
        "kind": "daily",
        "version": 1,
        "periods": [{"id": "D1", "hours": 2}, {"id": "D2", "hours": 2}],
        "furnaces": [
            {"id": "small", "capacity_kg": 100, "heat_hours": 1, "heat_cost": 5},
            {"id": "large", "capacity_kg": 300, "heat_hours": 1, "heat_cost": 8},
        ],
        "items": [
            {"id": "gear", "alloy": "iron", "weight_kg": 110, "demand": [4, 1], "initial_stock": 1, "holding_cost": 2},
            {"id": "bush", "alloy": "bronze", "weight_kg": 30, "demand": [3, 0], "backlog_cost": [1, 50]},
        ],
        **changes,
    }


def generated(seed, *, periods=2, items=3, alloys=2, most_pieces=2, most_hours=3, firm=0.25):
    rng = random.Random(seed)

    def cost(*choices):
        return rng.choice(choices) if rng.random() < 0.6 else [rng.choice(choices) for _ in range(periods)]

    data = {
        "kind": "daily",
        "version": 1,
        "periods": [{"id": f"D{t}", "hours": rng.choice([0, 1.6, most_hours, most_hours])} for t in range(periods)],
        "furnaces": [
            {
                "id": f"F{number}",
                "capacity_kg": rng.choice([0.3, 60, 100, 140.5]),
                "heat_hours": rng.choice([0, 0.8, 0.8, 1, 1.5]),
                "heat_cost": rng.choice([0, 0, 3, 20]),
            }
            for number in range(rng.randint(1, 2))
        ],
        "items": [
            {
                "id": f"I{number}",
                "alloy": f"A{rng.randrange(alloys)}",
                "weight_kg": rng.choice([0, 0.1, 0.2, 20, 33.3333, 45, 50, 71, 120]),
                "demand": [rng.randint(0, most_pieces) for _ in range(periods)],
                "initial_stock": rng.choice([0, 0, 0, 1, 3]),
                "holding_cost": cost(0, 0.5, 4),
                "backlog_cost": None if rng.random() < firm else cost(0, 2, 9, 40),
            }
            for number in range(items)
        ],
    }
    return read_problem(data)


def enumerated(problem):
    """The least (cost, unused kg) over all plans that pour no more than is wanted, or None if there is no plan."""
    wanted = [max(0, sum(item.demand) - item.initial_stock) for item in problem.items]
    best = None
    for days in product(*(_days(problem, period.hours, wanted).items() for period in problem.periods)):
        made = [[pieces[index] for pieces, _ in days] for index in range(len(wanted))]
        if all(sum(each) <= most for each, most in zip(made, wanted, strict=True)):
            cost = sum(day[0] for _, day in days) + sum(map(_stock_cost, problem.items, made))
            score = round(cost, 6), round(sum(day[1] for _, day in days), 6)
            if cost < math.inf and (best is None or score < best):
                best = score
    return best


def _days(problem, hours, wanted):
    """For each set of pieces that one day can pour, its least (heat cost, unused kg)."""
    heats = [
        (pieces, furnace, furnace.capacity_kg - charge)
        for pieces in product(*(range(most + 1) for most in wanted))
        if len({item.alloy for item, count in zip(problem.items, pieces, strict=True) if count}) == 1
        for charge in [sum(item.weight_kg * count for item, count in zip(problem.items, pieces, strict=True))]
        for furnace in problem.furnaces
        if charge <= furnace.capacity_kg + 1e-9
    ]
    best, layer = {}, {((0,) * len(wanted), 0.0): (0.0, 0.0)}
    while layer:
        following = {}
        for (poured, used), (cost, unused) in layer.items():
            best[poured] = min(best.get(poured, (cost, unused)), (cost, unused))
            for pieces, furnace, spare in heats:
                state = tuple(map(sum, zip(poured, pieces, strict=True))), round(used + furnace.heat_hours, 6)
                if state[1] <= hours and all(map(int.__le__, state[0], wanted)):
                    score = cost + furnace.heat_cost, unused + spare
                    following[state] = min(following.get(state, score), score)
        layer = following
    return best


def _stock_cost(item, made):
    cost = 0.0
    for period, change in enumerate(accumulate(map(int.__sub__, made, item.demand))):
        stock = item.initial_stock + change
        rate = item.holding_cost if stock >= 0 else item.backlog_cost
        cost += math.inf if rate is None else abs(stock) * (rate[period] if isinstance(rate, list) else rate)
    return cost
