"""The bounds and the offer of extra capacity, held against every plan of tiny problems and against cases by hand."""

import itertools
import json
import random
from functools import cache

import numpy as np
import pytest

from solvers.cycle.plan import Heat
from solvers.lookahead import bound, priced
from solvers.lookahead.ascent import Ascent
from solvers.lookahead.bound import prove_bound
from solvers.lookahead.check import check
from solvers.lookahead.extra_capacity import Extra, extra_capacity, with_extras
from solvers.lookahead.fewest_late import fewest_late
from solvers.lookahead.plan import CycleHeats, Plan
from solvers.lookahead.priced import Prices
from solvers.lookahead.problem import Problem
from solvers.lookahead.shares import shares_of
from solvers.solving import solve
from solvers.stop import Stop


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
            "heat_cost": rng.choice([0, 20, 50]),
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
    return problem_of(
        items,
        [
            {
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
        melt_weight=rng.choice([1, 1, 0.5]),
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


def bounds_of(problem, stop=None, late=0):
    bounds = []
    prove_bound(problem, stop or Stop(60), bounds.append, fewest_late=late)
    return bounds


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


@pytest.mark.parametrize("seed", SEEDS)
def test_tiny_problems_are_proved_exactly(seed):
    problem = tiny_problem(seed)
    bounds, late = bounds_of(problem), fewest_late(problem, Stop(60))
    assert bounds == sorted(set(bounds))
    if optimum := optimum_of(seed):
        assert bounds[-1] <= optimum[0] + 1e-6
        assert (bounds[-1], late) == (pytest.approx(optimum[0], rel=1e-4, abs=1e-6), optimum[1])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_step_for_larger_problems_passes_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(bound, "TINY", -1)
    monkeypatch.setattr(bound, "SMALL", -1)
    monkeypatch.setattr(priced, "MOST_HEATS", 1 + seed % 3)
    if optimum := optimum_of(seed):
        assert max(bounds_of(tiny_problem(seed), late=optimum[1])) <= optimum[0] + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_any_prices_give_a_true_bound(seed):
    ascent, rng = Ascent(shares_of(tiny_problem(seed)), 30), np.random.default_rng(seed)
    ascent.settle(Stop(60), lambda _: None)
    if optimum := optimum_of(seed):
        for spread in (0, 0.1, 1, 10, 100):
            prices = Prices(*(np.maximum(part + rng.normal(0, spread, part.shape), 0) for part in ascent.prices))
            assert ascent.book.bound(prices)[0] <= optimum[0] + 1e-6


def test_most_tiny_problems_have_a_plan():
    assert sum(optimum_of(seed) is not None for seed in SEEDS) >= 15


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


@pytest.mark.parametrize("method", ["due-date", "auto"])
def test_no_method_beats_the_bounds(method):
    problem = book_of(1)
    plan = solve(problem, method, time_limit=0.5).plan
    assert 0 < max(bounds_of(problem, Stop(1))) <= plan.objective
    assert 0 < fewest_late(problem, Stop(0.5)) <= plan.late_items


def test_a_furnace_earns_no_economy_on_its_first_heat_of_a_cycle():
    furnace = {"id": "F", "reactor": "R", "capacity_kg": 100, "heat_cost": 50, "economy": 10, "last_alloy": "A"}
    shop = {"reactors": [{"id": "R", "max_heats": 30}], "furnaces": [furnace], "economic": [["A", "A"]]}
    problem = problem_of([{"weight_kg": 50}] * 40, **shop)
    assert bounds_of(problem, Stop(60, iterations=1))[-1] == pytest.approx(20 * 50 - 19 * 10, rel=0.005)


def test_two_alloys_cannot_both_earn_by_following_the_other():
    furnace = {"id": "F", "reactor": "R", "capacity_kg": 100, "heat_cost": 50, "economy": 10}
    shop = {"reactors": [{"id": "R", "max_heats": 5}], "furnaces": [furnace], "economic": [["A", "B"], ["B", "A"]]}
    problem = problem_of([{}, {"alloy": "B"}], cycles=1, **shop)
    assert bounds_of(problem, Stop(60, iterations=1))[-1] == pytest.approx(2 * 50 - 10, rel=0.02)


def test_an_item_with_one_late_piece_pays_its_whole_delay():
    problem = problem_of([{"weight_kg": 1, "quantity": 51}, {"weight_kg": 1, "quantity": 50}], cycles=3)
    assert bounds_of(problem, Stop(60, iterations=1))[-1] == pytest.approx(1000 + 50, abs=1)


def test_the_bound_counts_a_wash_heat_that_an_earlier_cycle_forces():
    items = [{"alloy": "B"}, {"earliest": 1, "due": 1}]
    problem = problem_of(items, reactors=[{"id": "R", "max_heats": 2}], wash_alloy="W", forbidden=[["B", "A"]])
    assert bounds_of(problem)[-1] == pytest.approx(150)


@pytest.mark.parametrize("fields", [{}, {"furnaces": []}, {"furnaces": [], "reactors": [], "alloys": []}])
def test_an_empty_book_costs_nothing(fields):
    problem = problem_of([], **fields)
    assert (bounds_of(problem)[-1], fewest_late(problem, Stop(60))) == (0, 0)


def test_without_furnaces_everything_is_unplanned():
    problem = problem_of([{}], furnaces=[])
    assert (bounds_of(problem)[-1], fewest_late(problem, Stop(60))) == (check(problem, Plan()).objective, 1)


def test_with_no_time_the_count_has_items_that_must_be_late_and_plain_totals():
    items = [{"due": -1}, {"due": -1, "quantity": 0}, {"weight_kg": 101}, {"pin": "out"}, {"due": -1, "promised": 1}]
    assert fewest_late(problem_of(items), Stop(0)) == 3
    assert fewest_late(problem_of([{}, {}, {}, {"due": 1}]), Stop(0)) == 2


def test_the_count_knows_that_alloys_cannot_share_a_heat():
    assert fewest_late(problem_of([{"weight_kg": 1}, {"weight_kg": 1, "alloy": "B"}]), Stop(60)) == 1


def offer_for(problem):
    plan = solve(problem, "auto", time_limit=0.3).plan
    offer = extra_capacity(problem, plan, Stop(3))
    if offer.extras:
        verdict = check(with_extras(problem, offer.extras), offer.plan)
        assert verdict.valid
        assert verdict.figures["late_items"] == plan.late_items - offer.late_removed
    return offer.extras, offer.late_removed


def test_one_more_heat_is_offered_in_the_cycle_that_lacks_it():
    problem = problem_of([{}, {"earliest": 1, "due": 1}, {"earliest": 1, "due": 1}], cycles=3)
    assert offer_for(problem) == ([Extra("c1", "reactors", "R", 1)], 1)


def test_the_extra_heat_is_of_the_cheapest_furnace_that_serves():
    furnaces = [
        {"id": "F", "reactor": "R", "capacity_kg": 100, "heat_cost": 50, "max_heats": 1},
        {"id": "G", "reactor": "R", "capacity_kg": 40, "heat_cost": 30, "max_heats": 1},
    ]
    items = [{}, {"weight_kg": 40}, {"weight_kg": 30}]
    problem = problem_of(items, furnaces=furnaces, reactors=[{"id": "R", "max_heats": 2}])
    assert offer_for(problem) == ([Extra("c0", "furnaces", "G", 1), Extra("c0", "reactors", "R", 1)], 1)


def test_minutes_are_offered_in_whole_hours():
    operations = [{"id": "m", "stage": "s", "capacity_min": 100}, {"id": "n", "stage": "s", "capacity_min": 100}]
    problem = problem_of([{"weight_kg": 10, "minutes": {"m": 85, "n": 10}}] * 2, operations=operations)
    assert offer_for(problem) == ([Extra("c0", "operations", "m", 120)], 1)


def test_a_shut_cycle_is_opened_only_if_no_other_serves():
    cycles = [{}, {"reactors": {"R": 0}}, {}]
    assert offer_for(problem_of([{"due": 1}] * 2, cycles)) == ([Extra("c0", "reactors", "R", 1)], 1)
    assert offer_for(problem_of([{"due": 1, "earliest": 1}], cycles)) == ([Extra("c1", "reactors", "R", 1)], 1)


def test_the_offer_has_the_heat_that_packing_needs():
    problem = problem_of([{"weight_kg": 60}] * 3, reactors=[{"id": "R", "max_heats": 2}])
    assert offer_for(problem) == ([Extra("c0", "reactors", "R", 1)], 1)


def test_the_offer_has_the_wash_heat_that_a_forbidden_pair_needs():
    problem = problem_of([{}, {"alloy": "B"}], wash_alloy="W", forbidden=[["A", "B"], ["B", "A"]], cycles=4)
    assert offer_for(problem) == ([Extra("c0", "reactors", "R", 2)], 1)


def test_the_offer_has_room_for_the_overdue_item_that_would_take_it():
    assert offer_for(problem_of([{"due": -2}, {"due": -2}, {}], cycles=4)) == ([Extra("c0", "reactors", "R", 2)], 1)


def test_nothing_is_offered_where_capacity_cannot_help():
    assert offer_for(problem_of([{"due": -1}, {"due": -1}, {"weight_kg": 101}, {"pin": "out"}], cycles=4)) == ([], 0)
