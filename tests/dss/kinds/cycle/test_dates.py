"""Planning for dates, through the real services, in a plant with two heats of 1,000 kg and 60 moulds a cycle."""

from collections import Counter
from datetime import timedelta

import pytest

import solvers
from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.kinds.cycle.planning.problem import build
from dss.kinds.cycle.results.lookahead import lookahead_of
from dss.kinds.cycle.workbench import manual_edits
from dss.releases.releasing import release_run
from dss.runs.solving import solve_here
from dss.runs.staleness import changes_under
from dss.workbench import editing, manage
from orders.models import CapacityOverride, Furnace, Plant, Reactor
from orders.services.writing import changing
from solvers.registry import METHODS
from tests.support.cycles import edit
from tests.support.plants import add_line, api_as, due_in, planned


@pytest.fixture
def plant(dates_plant):
    return dates_plant


def order(plant, name, cycles, quantity=10, **fields):
    """Ten castings fill a heat."""
    return add_line(plant, name, quantity=quantity, due=due_in(plant, cycles), **fields)


def plan(plant, method="auto", **arguments):
    run = planned(plant, method, time_limit=0.5, **arguments)
    assert run.has_plan, run.reasons
    for problem, file in ((run.input.problem, run.plan), (run.input.lookahead, run.lookahead)):
        verdict = solvers.check(solvers.read_problem(problem), solvers.read_plan(file))
        assert verdict.valid
        assert verdict.objective == pytest.approx(file["objective"])
    return run


def moulds(run):
    found = Counter()
    for heat in run.plan["heats"]:
        found.update({key.removesuffix("/1"): count for key, count in heat["items"].items()})
    return found


def cycles_of(run):
    """By order, how many cycles ahead each of its lots is poured."""
    return {key.removesuffix("/1"): [n - run.cycle for n in lots] for key, lots in lookahead_of(run).moulds.items()}


def set_heats(plant, heats):
    edit(Reactor.objects.get(plant=plant), max_heats=heats)


def shut(plant, *cycles):
    with changing(plant, None) as change:
        for ahead in cycles:
            reactor = Reactor.objects.get(plant=plant)
            change.save(CapacityOverride(plant=plant, cycle=next_cycle(plant) + ahead, reactor=reactor, max_heats=0))


def test_a_new_plant_plans_for_dates(db):
    answer = api_as("administrator").post("/api/v1/plants/", {"code": "new", "name": "New"}, format="json").json()
    assert answer["objective"] == Plant.objects.get().objective == "dates"


@pytest.mark.parametrize("method", METHODS["cycle"])
def test_work_due_now_goes_before_work_due_later_whatever_their_margins(plant, method):
    set_heats(plant, 1)
    order(plant, "NOW", 0, unit_price=80, unit_cost=60)
    order(plant, "SOON", 2, quantity=30, unit_price=5000, unit_cost=60)
    order(plant, "NEXT-YEAR", 52, unit_price=9000, unit_cost=60)
    run = plan(plant, method)
    assert moulds(run) == {"NOW": 10}
    assert min(cycles_of(run)["NEXT-YEAR"]) >= 52 - plant.early_days // 7


@pytest.mark.parametrize("prices", [{"unit_price": 0, "unit_cost": 0}, {"unit_price": 0, "unit_cost": 60}])
def test_a_line_with_no_price_is_still_made(plant, prices):
    order(plant, "FREE", 0, quantity=1, **prices)
    order(plant, "LATER", 3, quantity=1, alloy="CF8", **prices)
    run = plan(plant)
    assert moulds(run)["FREE"] == 1
    assert not lookahead_of(run).late


def test_a_year_of_call_offs_is_not_poured_at_once(plant):
    for month in range(12):
        order(plant, f"CALL-{month}", 4 * month, quantity=1, unit_price=1, unit_cost=0.01)
    run = plan(plant)
    assert set(moulds(run)) == {"CALL-0", "CALL-1", "CALL-2"}
    assert all(0 <= 4 * month - cycles_of(run)[f"CALL-{month}"][0] <= 8 for month in range(12))


def test_a_pin_overrules_the_limit_on_early_work(plant):
    order(plant, "FAR", 40)
    assert plan(plant).input.lines[0]["waits"] == "early"
    assert moulds(plan(plant, choices=Choices(pins={"FAR/1": "in"}))) == {"FAR": 10}


def test_a_line_that_fills_many_cycles_starts_in_time(plant):
    order(plant, "LONG", 14, quantity=280)
    assert not lookahead_of(plan(plant)).late


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_work_is_made_ahead_of_a_shutdown(plant, method):
    shut(plant, 1, 2, 3)
    order(plant, "IN-SHUTDOWN", 3, quantity=20)
    assert moulds(plan(plant, method)) == {"IN-SHUTDOWN": 20}


@pytest.mark.parametrize("method", METHODS["cycle"])
def test_a_forbidden_pair_costs_a_wash_heat(plant, method):
    order(plant, "STAINLESS", 0, alloy="CF8")
    release_run(plan(plant), None)
    order(plant, "CARBON", 0)
    run = plan(plant, method)
    assert [(heat["alloy"], heat["items"]) for heat in run.plan["heats"]] == [("WASH", {}), ("WCB", {"CARBON/1": 10})]


def test_one_heat_a_cycle_and_a_furnace_kept_for_some_alloys_is_still_washed(plant):
    set_heats(plant, 1)
    furnace = Furnace.objects.get(plant=plant)
    furnace.alloys.set(plant.alloy_set.all())
    edit(furnace, last_alloy=plant.alloy_set.get(code="CF8"))
    order(plant, "CARBON", 1)
    release_run(plan(plant), None)
    assert moulds(plan(plant)) == {"CARBON": 10}


def test_no_token_lot_is_left_over(plant):
    order(plant, "BIG", 0, quantity=61, poured_kg=10)
    lots = lookahead_of(plan(plant)).moulds["BIG/1"]
    assert sum(lots.values()) == 61
    assert min(lots.values()) >= 0.15 * 61


def test_the_fewest_late_lines_are_proved(plant):
    for name in "ABC":
        order(plant, name, 0)
    order(plant, "OVERDUE", -2, quantity=1, poured_kg=1)
    book = lookahead_of(plan(plant))
    assert 2 == book.fewest_late <= len(book.late) <= 3
    assert "OVERDUE/1" in book.finish


@pytest.mark.parametrize(
    ("weights", "first"), [({"margin": 20, "customer": 0}, "RICH"), ({"margin": 0, "customer": 3}, "FRIEND")]
)
def test_weights_decide_who_goes_first_when_not_all_can_be_on_time(plant, weights, first):
    set_heats(plant, 1)
    order(plant, "RICH", 0, unit_price=1000, unit_cost=100)
    order(plant, "FRIEND", 0, unit_price=1000, unit_cost=900, priority=1)
    assert moulds(plan(plant, choices=Choices(weights=weights))) == {first: 10}


def test_stock_and_melting_weights_decide_whether_a_heat_takes_company(plant):
    order(plant, "NOW", 0, quantity=2)
    order(plant, "LATER", 2, quantity=2)
    assert set(moulds(plan(plant))) == {"NOW", "LATER"}
    assert set(moulds(plan(plant, choices=Choices(weights={"stock": 10})))) == {"NOW"}
    assert set(moulds(plan(plant, choices=Choices(weights={"melting": 0})))) == {"NOW"}


def test_a_premium_brings_a_line_into_the_next_cycle(plant):
    order(plant, "LATER", 3)
    assert not moulds(plan(plant))
    premium = {"target": "line", "key": "LATER/1", "amount": 5000}
    assert moulds(plan(plant, choices=Choices.read({"adjustments": [premium]}))) == {"LATER": 10}


def test_planning_again_keeps_the_plan(plant):
    for number in range(30):
        order(plant, f"L{number}", number % 6, quantity=1 + number % 4, poured_kg=60 + 7 * number)
    first, again = plan(plant), plan(plant, seed=7)
    gain = 1 - again.lookahead["objective"] / first.lookahead["objective"]
    assert again.plan["heats"] == first.plan["heats"] or gain >= 0.01


def test_pins_that_cannot_hold_are_named(plant):
    for name in "ABC":
        order(plant, name, 1)
    run = planned(plant, "auto", choices=Choices(pins={f"{name}/1": "in" for name in "ABC"}))
    assert (run.plan["status"], run.lookahead) == ("infeasible", None)
    assert sorted(run.findings["conflicts"]) == ["A/1", "B/1", "C/1"]


def test_a_change_by_hand_keeps_the_cycles_ahead_planned(plant):
    order(plant, "A", 0, quantity=4)
    order(plant, "B", 0, quantity=4)
    scenario = editing.plan(manage.main_scenario(plant), None, None, time_limit=0.5)
    solve_here(scenario.run)
    run = manual_edits.edit_heats(scenario, None, None, lambda editor: editor.take_out("B/1", ("F1", 1))).run
    assert (moulds(run), cycles_of(run)) == ({"A": 4}, {"A": [0], "B": [1]})
    assert lookahead_of(run).late == {"B/1"}


def test_a_later_cycle_s_capacity_makes_a_plan_stale_and_a_new_line_is_named_alone(plant):
    order(plant, "A", 2)
    run = plan(plant)
    shut(plant, 2)
    assert changes_under(run)
    run = plan(plant)
    order(plant, "B", 1)
    assert changes_under(run) == ["1 line is new: B/1."]


def test_more_room_is_left_where_more_orders_have_been_arriving(plant):
    def free_load():
        return build(plant, next_cycle(plant), Choices()).lookahead["cycles"][2]["load_costs"][0]["above"]

    order(plant, "A", 4)
    order(plant, "FIRST", 0, quantity=1)
    quiet = free_load()
    assert 0 < quiet < 1
    release_run(plan(plant), None)
    for number in range(6):
        add_line(plant, f"NEW-{number}", quantity=10, due=due_in(plant, 4) + timedelta(days=number))
    assert free_load() < quiet - 0.1
