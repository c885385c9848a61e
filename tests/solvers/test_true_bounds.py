"""No method's proof rules out another method's plan, on problems whose figures lie up to a million times apart."""

import logging
import random
from itertools import product
from pathlib import Path

import pytest

from solvers import check, read_problem, solve
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.plan import Heat, Plan
from solvers.registry import METHODS
from tests.solvers.cycle import tiny
from tests.solvers.daily import problems as daily
from tests.solvers.diecast import plants as diecast
from tests.solvers.shift import problems as shift

FACTORS = (1, 1, 1, 10**2, 10**4, 10**5, 10**6)


def scale(record, factor, *fields):
    for field in fields:
        figure = record.get(field)
        if isinstance(figure, list):
            record[field] = [each * factor for each in figure]
        elif isinstance(figure, dict):
            record[field] = {key: each * factor for key, each in figure.items()}
        elif figure is not None:
            record[field] = figure * factor


def uneven_cycle(seed, factor):
    data = tiny.random_problem(seed, items=7, heats=4, most_pieces=3).model_dump(mode="json") | {"locked": []}
    for furnace in data["furnaces"]:
        scale(furnace, 1000, "capacity_kg")
    for item in data["items"]:
        scale(item, 1000, "weight_kg")
        scale(item, pieces := factor(), "quantity")
        scale(item, 1 / pieces, "weight_kg", "value", "minutes")
        scale(item, factor() ** 0.5, "value")
    return data


def uneven_daily(seed, factor):
    data = daily.generated(seed, periods=3, items=4).model_dump(mode="json")
    for item in data["items"]:
        scale(item, pieces := factor(), "demand", "initial_stock")
        scale(item, 1 / pieces, "weight_kg", "holding_cost", "backlog_cost")
        scale(item, factor(), "backlog_cost")
    return data


def uneven_shift(seed, factor):
    data, rate = shift.generated(seed, periods=4, items=4).model_dump(mode="json"), factor()
    for period in data["periods"]:
        scale(period, rate, "melt_rate")
    for item in data["items"]:
        scale(item, rate, "rates")
        scale(item, min(rate, factor()), "demand", "initial_stock")
        scale(item, factor(), "backlog_cost")
    return data


def uneven_diecast(seed, factor):
    data = diecast.random_plant(seed, parts=3, machines=2, periods=3, hours=10, load=0.3).model_dump(mode="json")
    for part in data["parts"]:
        scale(part, pieces := factor(), "demand_min", "demand_max", "initial_stock")
        scale(part, 1 / pieces, "margin", "holding_cost")
        scale(part, factor() ** 0.5, "margin")
        for route in part["machines"].values():
            scale(route, 1 / pieces, "hours_per_piece")
            scale(route, pieces, "ramp_pieces")
    return data


UNEVEN = {"cycle": uneven_cycle, "daily": uneven_daily, "shift": uneven_shift, "diecast": uneven_diecast}


def uneven(kind, seed):
    rng = random.Random(f"scales {seed}")
    return read_problem(UNEVEN[kind](seed, lambda: rng.choice(FACTORS)))


def false_proofs(problem, seconds=0.3):
    plans = {method: solve(problem, method, time_limit=seconds, threads=2).plan for method in METHODS[problem.kind]}
    sign = 1 if problem.sense == "max" else -1
    return [
        f"{prover} proves {proof.status}, {proof.bound}, but {finder} reaches {plan.objective}"
        for prover, proof in plans.items()
        for finder, plan in plans.items()
        if plan.found
        and (
            proof.status == "infeasible"
            or (proof.bound is not None and sign * (plan.objective - proof.bound) > 1e-5 * max(1, abs(proof.bound)))
        )
    ]


@pytest.mark.parametrize(("kind", "seed"), [*product(UNEVEN, range(5)), ("daily", 31), ("daily", 48)])
def test_every_bound_holds_against_every_plan(kind, seed):
    assert false_proofs(uneven(kind, seed)) == []


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("scaling").glob("*.json")), ids=lambda path: path.stem)
def test_the_generated_problems_on_which_solvers_have_proved_a_false_optimum(path):
    assert false_proofs(read_problem(path.read_bytes()), seconds=1) == []


@pytest.mark.parametrize("plan_first", [True, False])
def test_a_bound_that_the_searchs_own_plan_beats_is_dropped_and_logged(plan_first, caplog):
    search = Search(tiny.problem_of([{"value": 10}]), check, Stop(1))
    steps = [lambda: search.offer(Plan(heats=[Heat(furnace="F1", alloy="A", items={"I1": 1})]))]
    steps.insert(plan_first, lambda: [search.prove_bound(bound) for bound in (12, 9.9995)])
    with caplog.at_level(logging.WARNING):
        for step in steps:
            step()
    assert (search.bound, search.proved) == (12, False)
    assert "9.9995" in caplog.text
