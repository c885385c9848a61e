from collections import Counter

import pytest

import solvers
from dss.core.choices import Choices
from dss.kinds.cycle.delivery.promises import promises_missed
from dss.releases.releasing import release_run
from dss.runs.fallback import solve_or_fall_back
from dss.workbench.promises import promise_warnings
from orders.models import Reactor
from tests.support.cycles import edit
from tests.support.plants import add_line, planned
from tests.support.quotes import accepted, delivery, order, promised, set_margin


@pytest.fixture(autouse=True)
def tempting_work(plant):
    """Far more valuable than anything promised, and enough to fill many cycles."""
    set_margin(plant, 0)
    add_line(plant, "RICH", quantity=100, unit_price=100_000, due=delivery(plant, 50))


def poured(run):
    return sum((Counter(heat["items"]) for heat in run.plan["heats"]), Counter())


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_the_plan_keeps_a_promise_however_little_it_pays(plant, method):
    promised(plant, "A", 5, unit_price=0)
    run = planned(plant, method, time_limit=0.5, choices=Choices(weights={"due_date": 0}))
    assert (poured(run), promises_missed(run)) == ({"A/1": 5, "RICH/1": 15}, [])


def test_a_promise_that_spans_cycles_is_started_in_time(plant):
    line = promised(plant, "A", 50, unit_price=0)
    releases = [release_run(planned(plant), None) for _ in range(3)]
    line.refresh_from_db()
    assert (line.in_progress, releases[-1].delivery) == (50, line.promised)


def test_a_promise_with_time_to_spare_is_left_to_the_plan(plant):
    blocker = promised(plant, "BLOCK", 40)
    promised(plant, "A", 5, unit_price=0)
    edit(blocker, status="cancelled")
    assert poured(planned(plant)) == {"RICH/1": 20}


@pytest.mark.parametrize("heats", [1, 2])
def test_a_promise_is_kept_though_richer_work_leaves_the_furnace_to_be_washed(plant, heats):
    edit(Reactor.objects.get(), max_heats=heats)
    line = promised(plant, "A", 5, unit_price=0, due=delivery(plant, 3))
    add_line(plant, "STAINLESS", alloy="CF8", quantity=200, unit_price=10**6)
    runs = [release_run(planned(plant), None).run for _ in range(4)]
    assert (poured(runs[0]), poured(runs[-1])["A/1"]) == ({"STAINLESS/1": 10 * heats}, 5)
    assert delivery(plant, -1) == line.promised


def test_when_capacity_is_lost_there_is_still_a_plan_and_it_warns(plant):
    promised(plant, "A", 10)
    promised(plant, "B", 10)
    edit(Reactor.objects.get(), max_heats=1)
    run = planned(plant)
    [missed] = promises_missed(run)
    assert poured(run) == {({"A/1", "B/1"} - {missed.key}).pop(): 10}
    assert (missed.promised, missed.expected) == (delivery(plant, 0), delivery(plant, 1))


@pytest.mark.parametrize(
    "choices",
    [
        {"pins": {"A/1": "out"}},
        {"pins": {"B/1": "in"}},
        {"locked": [{"furnace": "F1", "alloy": "WCB", "items": {"B/1": 1}}] * 2},
        {"capacities": {"operations": {"grinding": 0}}},
    ],
)
def test_the_planner_can_overrule_a_promise_and_is_warned(plant, choices):
    promised(plant, "A", 5)
    add_line(plant, "B", quantity=20)
    run = planned(plant, choices=Choices.read(choices))
    assert run.has_plan
    assert promise_warnings(run)[0].startswith("A/1 was promised for")


def test_the_plan_leaves_room_for_an_accepted_quote_until_its_order_fills_it(plant):
    quote = accepted(plant, 10)
    run = planned(plant)
    assert poured(run) == {"RICH/1": 10}
    assert str(quote) in promise_warnings(run)[0]
    order(plant, "A", quote, 10)
    assert poured(planned(plant)) == {"RICH/1": 10, "A/1": 10}


def test_an_accepted_quote_holds_its_metal_and_shares_its_heat(plant):
    accepted(plant, 3)
    run = planned(plant)
    assert (poured(run), len(run.plan["heats"])) == ({"RICH/1": 17}, 2)
    assert run.input.problem["reactors"] == [{"id": "R1", "max_heats": 2}]


def test_a_method_that_finds_no_plan_in_time_starts_from_the_one_that_keeps_the_promises(plant):
    promised(plant, "A", 5)
    given = planned(plant).input
    problem = solvers.read_problem(given.problem)
    plan = solve_or_fall_back(problem, given.facts["fallback"], method="auto", time_limit=0).plan
    assert sum(heat.items.get("A/1", 0) for heat in plan.heats) == 5
