"""The look-ahead's methods: against every plan of tiny problems, and on what a foreman would expect."""

from itertools import groupby

import pytest

from solvers import BadInputError, check, solve
from solvers.lookahead.methods.due_date import planned_around
from solvers.lookahead.plan import CycleHeats, Plan
from tests.solvers.lookahead.problems import SEEDS, book_of, optimum_of, problem_of, tiny_problem

WASHING = {"forbidden": [["B", "A"]], "wash_alloy": "W"}


def planned(problem, method="auto", iterations=100, **settings):
    return solve(problem, method, time_limit=60, iterations=iterations, threads=1, **settings).plan


def heats(plan):
    return {cycle.id: [(heat.alloy, heat.items) for heat in cycle.heats] for cycle in plan.cycles}


def first_cycle(plan):
    return {name for heat in plan.heats_of("c0") for name in heat.items}


def furnace(**fields):
    return {"furnaces": [{"id": "F", "reactor": "R", "capacity_kg": 100, "heat_cost": 50} | fields]}


def turns(count):
    return {"reactors": [{"id": "R", "max_heats": count}]}


@pytest.mark.parametrize("seed", SEEDS)
def test_auto_has_a_plan_exactly_where_there_is_one_and_a_true_bound(seed):
    plan, optimum = planned(tiny_problem(seed), iterations=20), optimum_of(seed)
    if optimum is None:
        assert plan.status == "infeasible"
        assert plan.reason
    else:
        assert plan.bound - 1e-6 <= optimum[0] <= plan.objective + 1e-6
        assert plan.fewest_late <= optimum[1] <= plan.late_items


def test_auto_finds_the_best_plan_of_most_tiny_problems():
    """It melts no empty heat for the sake of an economy, which a few of them reward."""
    best = {seed: optimum[0] for seed in SEEDS if (optimum := optimum_of(seed))}
    reached = [planned(tiny_problem(seed), iterations=20).objective <= best[seed] + 1e-6 for seed in best]
    assert sum(reached) >= 0.8 * len(best)


@pytest.mark.parametrize("seed", range(3))
def test_auto_beats_the_due_date_rule_and_repeats(seed):
    problem = book_of(seed)
    plan = planned(problem)
    assert plan.objective < planned(problem, "due-date").objective
    assert plan.cycles == planned(problem).cycles


def test_several_threads_share_the_work():
    plan = solve(book_of(1), time_limit=0.5, threads=3).plan
    assert plan.bound <= plan.objective
    assert plan.fewest_late <= plan.late_items


@pytest.mark.parametrize("method", ["auto", "due-date"])
def test_with_one_heat_a_cycle_the_wash_takes_the_cycle_before(method):
    plan = planned(problem_of([{"due": 1}], 3, **WASHING, **furnace(last_alloy="B")), method)
    assert heats(plan) == {"c0": [("W", {})], "c1": [("A", {"i0": 1})]}


def test_a_wash_is_saved_by_melting_the_leaner_alloy_first():
    plan = planned(problem_of([{"alloy": "B"}, {}], **WASHING, **turns(3)))
    assert heats(plan) == {"c0": [("A", {"i1": 1}), ("B", {"i0": 1})]}


def test_heats_of_one_alloy_run_together_where_that_costs_nothing():
    plan = planned(problem_of([{"alloy": "AB"[index % 2]} for index in range(8)], **turns(8)))
    assert len(list(groupby(heat.alloy for heat in plan.heats_of("c0")))) == 2


def test_a_thin_heat_takes_company_that_is_due_later_but_not_too_early():
    thin = {"weight_kg": 30, "holding_cost": 1}
    plan = planned(problem_of([thin, thin | {"due": 2}, thin | {"due": 3, "earliest": 3}], 4))
    assert heats(plan) == {"c0": [("A", {"i0": 1, "i1": 1})], "c3": [("A", {"i2": 1})]}


def test_an_item_is_cut_only_to_save_a_heat_and_never_into_a_token_lot():
    whole = {"weight_kg": 1, "split_cost": 15, "min_lot": 10, "small_lot_cost": 500}
    assert all(
        len(heat.items) == 1 for heat in planned(problem_of([whole | {"quantity": 70}] * 2, **turns(3))).heats_of("c0")
    )
    assert len(planned(problem_of([whole | {"quantity": 66}] * 3, **turns(3))).heats_of("c0")) == 2
    lots = planned(problem_of([whole | {"quantity": 101, "late_cost": 1}]))
    assert heats(lots) == {"c0": [("A", {"i0": 91})], "c1": [("A", {"i0": 10})]}


def test_planning_again_keeps_the_plan():
    problem = book_of(2)
    plan = planned(problem, iterations=1000)
    assert planned(problem, seed=5, warm_start=plan).cycles == plan.cycles


def test_an_outdated_warm_start_is_mended():
    plan = planned(problem := book_of(2))
    waiting = next(item for item in problem.items if item.id not in first_cycle(plan) and not item.earliest)
    others = [item for item in problem.items[5:] if item is not waiting]
    changed = problem.model_copy(update={"items": [*others, waiting.model_copy(update={"pin": "in"})]})
    again = planned(changed, warm_start=plan)
    assert waiting.id in first_cycle(again)
    assert len(first_cycle(again) & first_cycle(plan)) > len(first_cycle(plan)) / 2


def test_pins_that_cannot_hold_are_proved_so():
    plan = planned(problem_of([{"weight_kg": 60, "pin": "in"}] * 3, **turns(2)))
    assert plan.status == "infeasible"
    assert "i0" in plan.reason


def test_keep_first_and_a_change_by_hand_leave_the_first_cycle_alone():
    problem = book_of(0)
    best, first = planned(problem), planned(problem, "due-date").heats_of("c0")[:2]
    kept = planned(problem, "keep-first", warm_start=Plan(cycles=[CycleHeats(id="c0", heats=first)]))
    edit_heats = planned_around(problem, first, best)
    assert kept.heats_of("c0") == edit_heats.heats_of("c0") == first
    assert check(problem, edit_heats).valid
    assert kept.bound <= best.objective < kept.objective


def test_keep_first_needs_a_first_cycle():
    with pytest.raises(BadInputError, match="warm start"):
        planned(problem_of([{}]), "keep-first")
