"""Die-casting problems for the tests: one to work by hand, seeded random ones, and an exhaustive solver."""

import random
from itertools import permutations, product

from solvers.registry import read_problem


def route(hours_per_piece=1, setup_hours=2, setup_cost=5, **more):
    return {"hours_per_piece": hours_per_piece, "setup_hours": setup_hours, "setup_cost": setup_cost, **more}


def two_parts(**changes):
    """A is mounted. The best plan runs A then B, and carries B over: 6 x 4 + 12 x 3 - 5 = 55."""
    return {
        "kind": "diecast",
        "version": 1,
        "periods": [{"id": "W1", "crew_hours": 4}, {"id": "W2"}],
        "machines": [{"id": "M1", "hours": 10, "mounted": "A"}, {"id": "M2", "hours": 0}],
        "parts": [
            {"id": "A", "demand_min": [4, 0], "demand_max": [6, 0], "margin": 4, "machines": {"M1": route()}},
            {
                "id": "B",
                "demand_min": [2, 8],
                "demand_max": [2, 12],
                "margin": 3,
                "holding_cost": 1,
                "machines": {"M1": route(), "M2": route()},
            },
        ],
    } | changes


def random_plant(seed, parts, machines, periods, hours, load=0.5):
    """Every feature turns up: idle periods, free setups, ramps, short crews, losses and parts that fit nowhere."""
    rng = random.Random(seed)
    part_ids, machine_ids = [f"P{n}" for n in range(parts)], [f"M{n}" for n in range(machines)]
    most_demand = max(1, round(2 * load * hours * machines / parts))
    firm = rng.random() < 0.3

    def random_route():
        ramp = {"ramp_hours": rng.choice([0, 0.2 * hours]), "ramp_pieces": rng.choice([0, 1])}
        setup_hours = round(rng.choice([0, 0.1, 0.3]) * hours, 4)
        return route(rng.choice([0.7, 1, 1, 1.3001]), setup_hours, rng.choice([0, 1, 2]) * hours / 2, **ramp)

    def random_part(name):
        least = [rng.choice([0, 1, 1]) * rng.randint(0, most_demand) for _ in range(periods)]
        return {
            "id": name,
            "tools": rng.choice([1, 1, 2]),
            "initial_stock": rng.randint(0, most_demand),
            "demand_min": least,
            "demand_max": [count + (0 if firm else rng.randint(0, most_demand)) for count in least],
            "margin": [rng.choice([-1, 0, 3, 7.5]) for _ in range(periods)],
            "holding_cost": rng.choice([0, 0.25, 2]),
            "machines": {machine: random_route() for machine in machine_ids if rng.random() < 0.85},
        }

    return read_problem(
        {
            "kind": "diecast",
            "version": 1,
            "carry_over": rng.random() < 0.6,
            "periods": [
                {"id": f"W{n}", "crew_hours": rng.choice([None, 0.3 * hours * machines])} for n in range(periods)
            ],
            "machines": [
                {
                    "id": name,
                    "hours": [rng.choice([0] + [hours] * 7) for _ in range(periods)],
                    "mounted": rng.choice([None, *part_ids]),
                }
                for name in machine_ids
            ],
            "parts": [random_part(name) for name in part_ids],
        }
    )


def enumerate_best(problem):
    """The best objective of a `random_plant`, or None: every order, quantity and delivery, period by period."""
    states = {(tuple(m.mounted for m in problem.machines), tuple(p.initial_stock for p in problem.parts)): 0.0}
    for period in range(len(problem.periods)):
        made = _best_of(step for state, value in states.items() for step in _cast(problem, period, *state, value))
        states = _best_of(step for state, value in made.items() for step in _deliver(problem, period, *state, value))
    return max(states.values(), default=None)


def _best_of(steps):
    return dict(sorted(steps, key=lambda step: step[1]))


def _cast(problem, period, mounted, stock, value):
    crew_limit = problem.periods[period].crew_hours
    for loads in product(*(_loads(problem, period, *pair) for pair in zip(problem.machines, mounted, strict=True))):
        lots, costs, crews = zip(*loads, strict=True)
        enough_tools = all(sum(part.id in lot for lot in lots) <= part.tools for part in problem.parts)
        if enough_tools and (crew_limit is None or sum(crews) <= crew_limit + 1e-9):
            made = [sum(lot.get(part.id, 0) for lot in lots) for part in problem.parts]
            last = tuple(next(reversed(lot), None) for lot in lots)
            yield (last, tuple(map(sum, zip(stock, made, strict=True)))), value - sum(costs)


def _loads(problem, period, machine, mounted):
    routes = {part.id: part.machines[machine.id] for part in problem.parts if machine.id in part.machines}
    hours = machine.hours[period]
    for order in (order for size in range(len(routes) + 1) for order in permutations(routes, size)):
        setups = [routes[part] for part in order[problem.carry_over and order[:1] == (mounted,) :]]
        crew = sum(each.setup_hours for each in setups)
        lost = crew + sum(max(0, each.ramp_hours - each.ramp_pieces * each.hours_per_piece) for each in setups)
        for counts in product(*(range(int(hours / routes[part].hours_per_piece) + 1) for part in order)):
            lot = dict(zip(order, counts, strict=True))
            if lost + sum(routes[part].hours_per_piece * count for part, count in lot.items()) <= hours + 1e-9:
                yield lot, sum(each.setup_cost for each in setups), crew


def _deliver(problem, period, mounted, stock, value):
    held = list(zip(problem.parts, stock, strict=True))
    choices = [range(part.demand_min[period], min(part.demand_max[period], level) + 1) for part, level in held]
    for counts in product(*choices):
        rows = [(part, count, level - count) for (part, level), count in zip(held, counts, strict=True)]
        earned = sum(part.margin[period] * count - part.holding_cost * left for part, count, left in rows)
        yield (mounted, tuple(left for *_, left in rows)), value + earned
