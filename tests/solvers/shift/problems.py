"""Shift problems for the tests: one to work by hand, random ones, and their optimum by enumeration."""

import random
from itertools import pairwise, product

from ortools.linear_solver import pywraplp

from solvers.registry import read_problem


def edit_heats(**changes):
    """All the hubs are made in the first shift, so that the drums, which have to wait anyway, get the second."""
    return {
        "kind": "shift",
        "version": 1,
        "alloys": [{"id": "grey", "setup_cost": 7}, {"id": "ductile", "setup_cost": 11}],
        "initial_alloy": "grey",
        "periods": [{"id": "S1", "hours": 4, "melt_rate": 10}, {"id": "S2", "hours": 4, "melt_rate": 10}],
        "machines": ["M1", "M2"],
        "items": [
            {"id": "hub", "alloys": ["grey"], "rates": {"M1": 5, "M2": 5}, "demand": [20, 10], "holding_cost": 1},
            {
                "id": "drum",
                "alloys": ["ductile"],
                "rates": {"M1": 10, "M2": 0},
                "demand": [5, 20],
                "earliest": "S2",
                "backlog_cost": [3, 30],
                "production_cost": 2,
            },
        ],
        **changes,
    }


def generated(seed, *, periods=3, items=3, alloys=3, firm=0.25):
    rng = random.Random(seed)
    names, machines = [f"A{number}" for number in range(alloys)], ["M0", "M1", "M2"][: rng.randint(1, 3)]

    def cost(*choices):
        return rng.choice(choices) if rng.random() < 0.6 else [rng.choice(choices) for _ in range(periods)]

    data = {
        "kind": "shift",
        "version": 1,
        "alloys": [{"id": name, "setup_cost": rng.choice([0, 5, 60])} for name in names],
        "initial_alloy": rng.choice([None, *names]),
        "periods": [
            {"id": f"S{t}", "hours": rng.choice([0, 4, 6, 6, 7.5]), "melt_rate": rng.choice([1, 2.5, 9]) * items}
            for t in range(periods)
        ],
        "machines": machines,
        "items": [
            {
                "id": f"I{number}",
                "alloys": rng.sample(names, rng.randint(1, 2)),
                "rates": {machine: rng.choice([0, 0.7, 3, 3, 20]) * items for machine in machines},
                "demand": [rng.choice([0, 0, 0.1, 8, 12.3456, 30]) for _ in range(periods)],
                "initial_stock": rng.choice([0, 0, 0.2, 25]),
                "earliest": rng.choice([None, None, None, f"S{rng.randrange(periods)}"]),
                "holding_cost": cost(0, 0.5, 4),
                "backlog_cost": None if rng.random() < firm else cost(0, 2, 9, 40),
                "production_cost": cost(0, 0, 1, 6),
            }
            for number in range(items)
        ],
    }
    return read_problem(data)


def enumerated(problem):
    """The least cost over all sequences of alloys, or None if there is no plan."""
    costs = (sequence_cost(problem, sequence) for sequence in product(problem.alloys, repeat=len(problem.periods)))
    return min((cost for cost in costs if cost is not None), default=None)


def sequence_cost(problem, sequence):
    """By a linear model of its own, on another solver than the methods use."""
    solver, periods = pywraplp.Solver.CreateSolver("GLOP"), [period.id for period in problem.periods]
    ids = [problem.initial_alloy, *(alloy.id for alloy in sequence)]
    setups = sum(alloy.setup_cost for alloy, (old, new) in zip(sequence, pairwise(ids), strict=True) if old != new)
    costs, stock = [], {item.id: item.initial_stock for item in problem.items}
    for t, (period, alloy) in enumerate(zip(problem.periods, sequence, strict=True)):
        lots = [
            (item, machine, solver.NumVar(0, solver.infinity(), ""))
            for item in problem.items
            for machine, rate in item.rates.items()
            if rate and alloy.id in item.alloys and t >= periods.index(item.earliest or periods[0])
        ]
        solver.Add(solver.Sum(lot for *_, lot in lots) <= period.hours * period.melt_rate)
        for name in problem.machines:
            solver.Add(solver.Sum(lot / item.rates[name] for item, on, lot in lots if on == name) <= period.hours)
        for item in problem.items:
            made = solver.Sum(lot for of, _, lot in lots if of is item)
            held = solver.NumVar(0, solver.infinity(), "")
            owed = solver.NumVar(0, 0 if item.backlog_cost is None else solver.infinity(), "")
            solver.Add(held - owed == stock[item.id] + made - item.demand[t])
            stock[item.id] = held - owed
            rates = (item.production_cost, item.holding_cost, item.backlog_cost or 0)
            for rate, amount in zip(rates, (made, held, owed), strict=True):
                costs.append((rate[t] if isinstance(rate, list) else rate) * amount)
    solver.Minimize(solver.Sum(costs))
    return setups + solver.Objective().Value() if solver.Solve() == solver.OPTIMAL else None
