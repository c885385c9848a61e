"""The workbench of a plant that plans for dates. Its furnace melts two heats of 1,000 kg in each cycle."""

import re
from datetime import timedelta

import pytest

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.kinds.cycle.workbench import extra_capacity, trade_off
from dss.models import Run, Scenario
from dss.runs.inputs import view_of
from dss.runs.solving import solve_here
from dss.workbench import editing, edits, questions
from dss.workbench.difference import Difference
from dss.workbench.manage import main_scenario
from orders.errors import ConflictError
from orders.formats import day, short_day
from orders.models import Alloy, Furnace, Part
from tests.support.plants import add_line, client_as, due_in, make_plant, planned
from tests.support.scenarios import work_off, workbench_of

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(autouse=True)
def quick_questions(monkeypatch):
    monkeypatch.setattr(trade_off, "SECONDS_EACH", 0.2)
    monkeypatch.setattr(questions, "SECONDS", 0.3)
    monkeypatch.setattr(questions, "QUICK_LANE_SECONDS", 0.1)


def on_workbench(plant):
    scenario = editing.plan(main_scenario(plant), None, None, time_limit=0.3)
    work_off()
    return workbench_of(scenario)


def words(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<[^>]+>", " ", response.content.decode()).split())


def causes(plan):
    return {key: cause for key, line in plan.lines.items() if (cause := plan.cause(line))}


def three_heats_due_now(plant):
    for order, price in (("A", 9000), ("B", 8000), ("C", 1000)):
        add_line(plant, order, poured_kg=900, unit_price=price, due=due_in(plant, 0), customer=HOSTILE)


def test_the_headline_is_the_whole_books_late_lines_and_real_cost(dates_plant):
    three_heats_due_now(dates_plant)
    plan = on_workbench(dates_plant).plan
    late, cost, melting, lateness, stock, _poured = plan.key_figures()
    one_cycle_late = 1000 * dates_plant.late_penalty_pct / 100
    assert (late.text, late.headline, plan.late) == ("1", True, {"C/1"})
    assert [each.text for each in (melting, lateness, stock)] == [plan.money(each) for each in (300, one_cycle_late, 0)]
    assert cost.text == plan.money(300 + one_cycle_late)
    assert plan.run.trace[-1][1] == plan.objective == plan.run.lookahead["objective"]


@pytest.mark.parametrize(
    ("proved", "note", "badge"),
    [
        (
            {"fewest_late": None, "bound": None, "status": "feasible"},
            "the fewest possible is not proved",
            "The whole book's weighted cost is not proved near the lowest",
        ),
        (
            {"fewest_late": 0, "objective": 1000, "bound": 960.2, "status": "feasible"},
            "proved: no plan has fewer than 0",
            "Proved: the whole book's weighted cost is within 4% of the lowest",
        ),
        (
            {"fewest_late": 1, "objective": 1000, "bound": 1000, "status": "optimal"},
            "proved: no plan has fewer",
            "Proved: the lowest weighted cost for the whole book",
        ),
    ],
)
def test_the_page_claims_only_what_was_proved_of_the_whole_book(dates_plant, proved, note, badge):
    three_heats_due_now(dates_plant)
    run = on_workbench(dates_plant).shown
    run.lookahead |= proved
    assert (view_of(run).key_figures()[0].note, view_of(run).quality) == (note, badge)


def test_a_margin_plants_badge_speaks_of_this_cycle_and_it_has_no_cycles_ahead(plant):
    add_line(plant, "A")
    page = words(client_as("planner").get(on_workbench(plant).url()))
    assert "Proved: the highest value for this cycle" in page
    assert "Cycles ahead" not in page


def test_a_line_that_is_not_in_this_cycle_says_when_and_why(dates_plant):
    plant, first = dates_plant, next_cycle(dates_plant)
    three_heats_due_now(plant)
    add_line(plant, "LATER", alloy="CF8", quantity=10, due=due_in(plant, 3))
    add_line(plant, "SPRING", quantity=10, due=due_in(plant, 20))
    add_line(plant, "FAR", due=due_in(plant, 300))
    add_line(plant, "PATTERN", quantity=10, ready=plant.today() + timedelta(days=60), due=due_in(plant, 12))
    add_line(plant, "WHOLE", quantity=21, partial=False, due=due_in(plant, 4))
    add_line(plant, "HOLD", status="hold")
    plan = on_workbench(plant).plan
    found = causes(plan)
    assert {key: cause.code for key, cause in found.items()} == {
        "C/1": "heats_full",
        "LATER/1": "later",
        "SPRING/1": "early",
        "FAR/1": "early",
        "PATTERN/1": "pattern",
        "WHOLE/1": "unplanned",
        "HOLD/1": "hold",
    }
    assert found["C/1"].label == f"Heats are full until cycle {first + 1}"
    cycle, delivery = plan.expected(plan.lines["LATER/1"])
    assert found["LATER/1"].label == f"Due {short_day(due_in(plant, 3))}: cycle {cycle} has room"
    assert found["LATER/1"].sentence.endswith(f"Cycle {cycle} delivers it on {day(delivery)}.")
    assert f"no earlier than cycle {first + 12}." in found["SPRING/1"].sentence
    assert plan.expected(plan.lines["FAR/1"]) == (first + 300, due_in(plant, 300))
    assert found["WHOLE/1"].sentence == "It may not be split, and no cycle has enough heats."
    assert plan.late == {"C/1", "WHOLE/1"}


def test_a_late_line_names_the_operation_that_is_full(dates_plant):
    add_line(dates_plant, "A", quantity=130, poured_kg=1, due=due_in(dates_plant, 0))
    cause = causes(on_workbench(dates_plant).plan)["A/1"]
    assert (cause.code, cause.label) == (
        "operation_full",
        f"grinding is full until cycle {next_cycle(dates_plant) + 2}",
    )


def test_each_cycle_opens_to_its_heats_loads_and_lines(dates_plant):
    three_heats_due_now(dates_plant)
    workbench, client = on_workbench(dates_plant), client_as("manager")
    assert re.findall(r'id="cycle-(\d+)"', client.get(workbench.url()).text) == [
        str(workbench.cycle),
        str(workbench.cycle + 1),
    ]
    sheet = client.get(workbench.url("workbench-cycle"), {"number": workbench.cycle + 1})
    assert all(each in words(sheet) for each in ("1/2 heats", "1 late", "F1·1 WCB 900 90%", "0.2 of 10 h", "C/1"))
    assert "A/1" not in words(sheet)
    assert HOSTILE not in sheet.text
    for number in (workbench.cycle - 1, 10**30, "x", ""):
        assert "no longer has this cycle" in words(client.get(workbench.url("workbench-cycle"), {"number": number}))


def test_a_long_horizon_is_drawn_in_part_and_an_empty_cycle_says_when_work_starts(dates_plant):
    add_line(dates_plant, "A", due=due_in(dates_plant, 120))
    workbench, client = on_workbench(dates_plant), client_as("planner")
    cycle, delivery = workbench.plan.expected(workbench.plan.lines["A/1"])
    page = client.get(workbench.url())
    assert f"Nothing is due yet. Work starts in cycle {cycle}, which delivers on {day(delivery)}." in words(page)
    assert len(re.findall(r'id="cycle-\d+"', page.text)) == 12
    assert f"{cycle - workbench.cycle + 1 - 12} more" in words(page)
    assert f"{cycle} {day(delivery)} 1/2 WCB ×1" in words(client.get(workbench.url("workbench-cycles")))


@pytest.mark.parametrize("objective", ["dates", "margin"])
def test_wash_heats_and_free_stock_read_as_what_they_are(db, objective):
    plant = make_plant(objective=objective)
    Furnace.objects.update(last_alloy=Alloy.objects.get(code="CF8"))
    add_line(plant, "PART", quantity=9, due=due_in(plant, 0))
    add_line(plant, "SHELF", quantity=3, due=due_in(plant, 0))
    Part.objects.update(stock=4)
    workbench, client = on_workbench(plant), client_as("planner")
    assert workbench.plan.gantt()["data"][0]["text"] == ["Wash", "WCB<br>50&#37;"]
    assert "WASH" not in words(page := client.get(workbench.url()))
    assert 'aria-label="Heat 1 of F1: Wash heat, Mon ' in page.text
    assert "A wash heat: it pours nothing" in words(client.get(workbench.url("workbench-heat"), {"heat": "F1·1"}))
    assert "after a wash heat" in words(client.get(workbench.url("workbench-heat"), {"heat": "F1·2"}))
    table = words(client.get(workbench.url("workbench-lines"), {"show": "stock"}))
    assert ("5 of 5 moulds F1·2 4 from stock" in table, "3 castings From stock" in table) == (True, True)
    assert "Free stock serves all of it" in words(client.get(workbench.url("workbench-line"), {"key": "SHELF/1"}))


def test_a_pin_is_priced_and_compared_over_the_whole_book(dates_plant):
    three_heats_due_now(dates_plant)
    workbench, client = on_workbench(dates_plant), client_as("planner")
    price = questions.price_of(workbench.plan, solve_here(questions.ask_why(workbench.plan, None, "C/1")))
    assert price.cost > 0
    assert price.difference.leaving == ["B/1"]
    assert price.difference.cost == pytest.approx(7000 * dates_plant.late_penalty_pct / 100)
    assert "to the weighted cost" in words(client.get(workbench.url("workbench-line"), {"key": "C/1"}))

    editing.revise(workbench.scenario, None, None, lambda choices: edits.pin(dates_plant, choices, {"C/1": "in"}))
    work_off()
    pinned = workbench_of(workbench.scenario)
    assert str(pinned.difference).startswith("1 line in, 1 out. Whole book: as many late, cost up ")
    compared = words(client.get("/plants/tiny/plan/compare/", {"run": [workbench.shown.pk, pinned.shown.pk]}))
    assert f"cycle {workbench.cycle + 1}, late cycle {workbench.cycle}" in compared
    assert "Late lines, whole book" in compared


def test_a_plan_with_no_look_ahead_still_opens_and_compares(dates_plant):
    three_heats_due_now(dates_plant)
    old, new = planned(dates_plant, time_limit=0.3), on_workbench(dates_plant)
    Run.objects.filter(pk=old.pk).update(lookahead=None)
    old.refresh_from_db()
    client = client_as("planner")
    assert "Cycles ahead" not in words(client.get(f"/plants/tiny/plan/runs/{old.pk}/"))
    assert "a finished plan of the whole book" in words(client.post(f"/plants/tiny/plan/runs/{old.pk}/trade-off/"))
    assert "Late lines, whole book – 1" in words(
        client.get("/plants/tiny/plan/compare/", {"run": [old.pk, new.shown.pk]})
    )
    assert Difference.between(view_of(old), new.plan).cost is None


def test_extra_capacity_is_offered_by_cycle_tried_as_a_scenario_and_taken_back(dates_plant):
    plant, client = dates_plant, client_as("planner")
    for order in "ABCDE":
        add_line(
            plant,
            order,
            poured_kg=900,
            ready=None if order in "AB" else due_in(plant, -2),
            due=due_in(plant, order not in "AB"),
        )
    workbench = on_workbench(plant)
    assert len(workbench.plan.late) == 1
    client.post(workbench.url("workbench-extra"))
    work_off()
    offer = words(client.get(workbench.url("workbench-extra")))
    assert "This brings 1 late line on time." in offer
    assert f"{workbench.cycle + 1} {day(due_in(plant, 1))} Reactor R1 +1 3 heats" in offer

    client.post(workbench.url("workbench-try-extra"))
    work_off()
    trial = workbench_of(Scenario.objects.get(name="Extra capacity"))
    assert trial.choices.stored() == {"later_capacities": {str(workbench.cycle + 1): {"reactors": {"R1": 3}}}}
    assert (trial.plan.late, workbench_of(workbench.scenario).choices) == (set(), Choices())
    assert f"Cycle {workbench.cycle + 1}: Reactor R1 3 heats" in words(client.get(trial.url()))
    assert "in later cycles" in trial.warnings[0]

    client.post(trial.url("workbench-end-trial"), {"group": "reactors", "code": "R1", "cycle": workbench.cycle + 1})
    work_off()
    assert (workbench_of(trial.scenario).choices, len(workbench_of(trial.scenario).plan.late)) == (Choices(), 1)


def test_a_later_cycles_capacities_are_typed_in_its_own_sheet(dates_plant):
    three_heats_due_now(dates_plant)
    workbench, client = on_workbench(dates_plant), client_as("planner")
    client.post(workbench.url("workbench-set-capacities"), {"cycle": workbench.cycle + 1, "reactors.R1": 0})
    work_off()
    plan = workbench_of(workbench.scenario).plan
    assert plan.expected(plan.lines["C/1"])[0] == workbench.cycle + 2
    assert (
        'name="reactors.R1" value="0"'
        in client.get(workbench.url("workbench-capacities"), {"cycle": workbench.cycle + 1}).text
    )
    assert 'name="reactors.R1" value=' not in client.get(workbench.url("workbench-capacities")).text


def test_a_new_question_stops_the_same_one_about_the_plan_before(dates_plant):
    three_heats_due_now(dates_plant)
    before, after = on_workbench(dates_plant).shown, on_workbench(dates_plant).shown
    first, second = extra_capacity.ask(before, None), extra_capacity.ask(after, None)
    first.refresh_from_db()
    assert (first.status, second.lane, extra_capacity.ask(after, None)) == ("cancelled", "long", second)


def test_equal_and_dominated_plans_are_merged_but_the_plan_in_hand_stays():
    own, *found = (
        trade_off.Point(index, {}, late, cost, 0, 0)
        for index, late, cost in [(None, 5, 900), (0, 9, 700), (1, 9, 700), (2, 5, 800), (3, 6, 850), (4, 2, 1000)]
    )
    assert [point.index for point in trade_off.without_dominated(own, found)] == [4, 2, None, 0]


def test_a_plan_of_the_trade_off_is_taken_with_its_weights(dates_plant):
    """A heat that is almost empty keeps a date, and waiting a cycle for company saves it."""
    plant = dates_plant
    Furnace.objects.update(heat_cost=500)
    add_line(plant, "SMALL", unit_price=2000, due=due_in(plant, 0))
    add_line(plant, "NEXT", quantity=5, ready=due_in(plant, -2), due=due_in(plant, 1))
    workbench, client = on_workbench(plant), client_as("planner")
    answer = solve_here(trade_off.ask(workbench.shown, None))
    points = trade_off.points(workbench.shown, answer)
    assert [(point.late_lines, point.cost) for point in points] == [(0, 1000), (1, 500)]
    (other,) = (point for point in points if point.index is not None)
    assert words(client.get(workbench.url("workbench-trade-off"))).count("Take its weights") == 1

    client.post(workbench.url("workbench-take-weights"), {"index": other.index})
    work_off()
    taken = workbench_of(workbench.scenario)
    assert {term: taken.choices.weight(term) for term in trade_off.VARIED} == other.weights
    assert (len(taken.plan.late), trade_off.answering(taken.shown)) == (other.late_lines, answer)

    add_line(plant, "NEW")
    with pytest.raises(ConflictError, match="has changed"):
        trade_off.take(on_workbench(plant).scenario, None, None, other.index)
