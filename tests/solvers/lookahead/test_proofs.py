"""The bounds and the offer of extra capacity, held against every plan of tiny problems and against cases by hand."""

import numpy as np
import pytest

from solvers.core.stop import Stop
from solvers.lookahead.analysis.extra_capacity import Extra, extra_capacity, with_extras
from solvers.lookahead.check import check
from solvers.lookahead.plan import Plan
from solvers.lookahead.proofs import bound, priced
from solvers.lookahead.proofs.ascent import Ascent, can_be_priced
from solvers.lookahead.proofs.bound import prove_bound
from solvers.lookahead.proofs.by_alloy import ByAlloy
from solvers.lookahead.proofs.fewest_late import fewest_late
from solvers.lookahead.proofs.priced import Prices
from solvers.lookahead.proofs.shares import shares_of
from solvers.lookahead.tables import tables_of
from solvers.solving import solve
from tests.solvers.lookahead.problems import SEEDS, book_of, optimum_of, problem_of, tiny_problem


def bounds_of(problem, stop=None, late=0):
    bounds = []
    prove_bound(problem, stop or Stop(60), bounds.append, fewest_late=late)
    return bounds


def test_tiny_problems_are_proved_truly_and_nearly_all_exactly():
    """The nearly exact model ignores the order of locked heats, so now and then it stops short."""
    short = []
    for seed in filter(optimum_of, SEEDS):
        problem, (least, fewest) = tiny_problem(seed), optimum_of(seed)
        bounds = bounds_of(problem)
        assert bounds == sorted(set(bounds)), seed
        assert bounds[-1] <= least + 1e-6, seed
        assert fewest_late(problem, Stop(60)) == fewest, seed
        short += [seed] * (bounds[-1] != pytest.approx(least, rel=1e-4, abs=1e-6))
    assert len(short) <= 1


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
    ascent.converge(Stop(60), lambda _: None)
    if optimum := optimum_of(seed):
        for spread in (0, 0.1, 1, 10, 100):
            prices = Prices(*(np.maximum(part + rng.normal(0, spread, part.shape), 0) for part in ascent.prices))
            assert ascent.priced.bound(prices)[0] <= optimum[0] + 1e-6


def test_most_tiny_problems_have_a_plan():
    assert sum(optimum_of(seed) is not None for seed in SEEDS) >= 15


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


def alloy_by_alloy(problem):
    table = tables_of(problem)[1]
    ascent, bounds = Ascent(shares_of(problem), 50.0), []
    ascent.begin(Stop(300), bounds.append)
    by_alloy = ByAlloy(ascent, table)
    for detail in ("shares", "items", "items"):
        by_alloy.raise_parts(detail, Stop(300), bounds.append)
    return max(bounds)


def test_priced_loads_count_what_whole_pieces_leave_empty():
    """By weight, 18 pieces of 22 kg fit in four heats."""
    problem = problem_of([{"weight_kg": 22, "quantity": 18}], 1, reactors=[{"id": "R", "max_heats": 9}])
    assert alloy_by_alloy(problem) == pytest.approx(250, rel=2e-3)


def test_priced_loads_cut_off_no_plan():
    for seed in SEEDS[:20]:
        if (optimum := optimum_of(seed)) and can_be_priced(shares_of(tiny_problem(seed))):
            assert alloy_by_alloy(tiny_problem(seed)) <= optimum[0] + 1e-6, seed
