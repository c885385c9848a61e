"""Patterns, flasks, extra days, ship together, reserves and minimum charges, in the plant with two heats a cycle."""

from datetime import timedelta

import pytest

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.mould_limits import FLASK, PATTERN
from dss.core.sentences import say
from dss.delivery import outlook
from dss.delivery.quotes import give_quote
from dss.kinds.cycle.planning.problem import build
from dss.kinds.cycle.workbench.manual_edits import edit_heats
from dss.releases.releasing import release_run, withdraw
from dss.runs.inputs import view_of
from dss.runs.solving import solve_here
from dss.workbench import editing, edits, questions
from dss.workbench.manage import main_scenario
from dss.workbench.warnings import warnings_for
from orders.errors import ConflictError, InvalidDataError
from orders.models import Flask, Furnace, Part
from orders.services.writing import changing
from tests.support.cycles import edit
from tests.support.plants import add_line, client_as, due_in, make_plant, planned
from tests.support.quotes import quoted, row, set_margin
from tests.support.scenarios import work_off, workbench_of

WEEK = timedelta(days=7)


@pytest.fixture(params=["dates", "margin"])
def plant(db, request):
    return make_plant(objective=request.param)


def order(plant, name, cycles=0, quantity=1, **fields):
    return add_line(plant, name, quantity=quantity, **{"due": due_in(plant, cycles)} | fields)


def limit(plant, part, **fields):
    edit(Part.objects.get(plant=plant, code=part), **fields)


def in_flask(plant, moulds, *parts):
    with changing(plant, None) as change:
        change.save(flask := Flask(plant=plant, code="Big", moulds_per_cycle=moulds))
    for part in parts:
        limit(plant, part, flask=flask)


def plan(plant, **arguments):
    return view_of(planned(plant, "auto", time_limit=0.2, **arguments))


def scenario_of(plant):
    scenario = editing.plan(main_scenario(plant), None, None, time_limit=0.2)
    work_off()
    return scenario


def outlook_days(plant):
    outlook.request_outlook(plant, None, 0.5)
    work_off()
    return {str(line.line): line.delivery for line in outlook.latest_outlook(plant).lines.all()}


def test_a_pattern_s_moulds_are_shared_by_its_lines_in_every_alloy(plant):
    order(plant, "A", quantity=5, part="P")
    order(plant, "B", quantity=5, part="P", alloy="CF8")
    limit(plant, "P", moulds_per_cycle=6)
    found = plan(plant)
    assert 5 <= sum(found.figures.moulds.values()) <= 6
    assert "Pattern P" in [bar.name for bar in found.loads()]
    (cause,) = filter(None, map(found.cause, found.lines.values()))
    assert cause.code in ("pattern_full", "alloy_not_melted")


def test_flasks_are_shared_by_their_parts_and_named_as_the_cause(plant):
    order(plant, "A", quantity=4, priority=5)
    order(plant, "B", quantity=4)
    in_flask(plant, 4, "P-A", "P-B")
    found = plan(plant)
    assert found.figures.moulds == {"A/1": 4}
    assert [(bar.text, bar.full) for bar in found.loads() if bar.name == "Flask size Big"] == [("4 of 4 moulds", True)]
    cause = found.cause(found.lines["B/1"])
    assert (cause.code, cause.label[:22]) == ("flasks_full", "Flask size Big is full")
    assert outlook_days(plant) == {"A/1": due_in(plant, 0), "B/1": due_in(plant, 1)}


def test_only_limits_that_can_bind_are_stated(plant):
    order(plant, "A", quantity=6)
    before = build(plant, next_cycle(plant), Choices())
    limit(plant, "P-A", moulds_per_cycle=6)
    assert build(plant, next_cycle(plant), Choices()) == before


def test_a_slow_pattern_starts_in_time_even_beyond_the_limit_on_early_work(dates_plant):
    order(dates_plant, "A", 11, quantity=24)
    limit(dates_plant, "P-A", moulds_per_cycle=2)
    found = plan(dates_plant)
    assert (found.figures.moulds, found.late) == ({"A/1": 2}, set())


def test_a_pin_and_a_move_by_hand_are_refused_in_the_planner_s_words(plant):
    order(plant, "A", quantity=9)
    limit(plant, "P-A", moulds_per_cycle=6)
    scenario, words = scenario_of(plant), "Pattern P-A would be over its moulds per cycle, by "
    with pytest.raises(ConflictError, match=words + "3"):
        edit_heats(scenario, None, None, lambda editor: editor.pour("A/1", ("F1", 1)))
    found = workbench_of(scenario).plan
    assert questions.price_of(found, solve_here(questions.ask_why(found, None, "A/1"))).reasons == [words + "3."]


def test_one_more_mould_is_priced_and_can_be_tried_but_not_released(db):
    plant = make_plant()
    order(plant, "A", 30, quantity=9, unit_price=500, unit_cost=100)
    limit(plant, "P-A", moulds_per_cycle=6)
    run = plan(plant).run
    best = questions.bottlenecks(run, solve_here(questions.ask_worth(run, None)))[0]
    assert (best.capacity.one_more, best.worth) == ("One more mould from pattern P-A", pytest.approx(400, abs=1))
    tried = plan(plant, choices=edits.set_capacities(plant, Choices(), {"operations": {best.capacity.code: 7}}))
    assert tried.figures.moulds == {"A/1": 7}
    with pytest.raises(ConflictError, match="Pattern P-A would be over"):
        release_run(tried.run, None)


def test_no_page_shows_the_id_of_a_limit(plant):
    order(plant, "A", quantity=9)
    order(plant, "WHOLE", quantity=9, partial=False)
    limit(plant, "P-A", moulds_per_cycle=6)
    in_flask(plant, 8, "P-A", "P-WHOLE")
    workbench, client = workbench_of(scenario_of(plant)), client_as("planner")
    client.post(workbench.url("workbench-bottlenecks"))
    work_off()
    pages = [workbench.url(f"workbench-{name}") for name in ("bottlenecks", "capacities", "cycles")]
    pages += [workbench.url(), workbench.url("workbench-lines") + "?show=all"]
    pages += [workbench.url("workbench-line") + "?key=WHOLE/1"]
    for page in pages:
        text = client.get(page).text
        shown = " ".join(piece.partition(">")[2] for piece in text.split("<"))
        assert PATTERN not in shown
        assert FLASK not in shown
    assert "Flask size Big" in client.get(workbench.url()).text


def test_a_quote_waits_for_its_pattern_and_for_flasks(plant):
    set_margin(plant, 0)
    order(plant, "A", quantity=4, part="P")
    limit(plant, "P", moulds_per_cycle=4)
    line = quoted(plant, 8, part="P")
    assert (line.delivery, line.limit) == (due_in(plant, 2), "pattern_full")
    assert say(line.reasons[0]) == f"Pattern P cannot make all its moulds before cycle {next_cycle(plant) + 2}."
    in_flask(plant, 2, "P")
    assert quoted(plant, 8, part="P").delivery == due_in(plant, 5)
    refused = quoted(plant, 3, part="P", partial=False)
    assert say(refused.reasons[0]) == "It may not be split, and no cycle has enough flasks of size Big."


def test_extra_days_bring_the_pour_forward_and_put_the_date_back(plant):
    order(plant, "PLAIN", 2, quantity=20)
    order(plant, "MACHINED", 2, quantity=20, extra_days=14)
    order(plant, "LATE", 0, extra_days=1, ready=plant.today() + 3 * WEEK)
    found = plan(plant)
    assert (found.figures.moulds, found.late) == ({"MACHINED/1": 20}, {"LATE/1"})
    assert found.notes(found.lines["MACHINED/1"])[0] == "It needs 14 extra days for outside work."
    day = due_in(plant, 0) + 2 * WEEK
    assert outlook_days(plant)["MACHINED/1"] == day
    assert release_run(found.run, None).commitments.get().delivery == day


def test_a_quote_includes_extra_days_and_ends_on_a_working_day(plant):
    friday = quoted(plant).delivery
    assert quoted(plant, extra_days=1).delivery == friday + timedelta(days=3)
    asked = quoted(plant, extra_days=14, due=friday + 4 * WEEK)
    assert (asked.limit, asked.delivery) == ("asked", friday + 4 * WEEK)
    assert asked.order_by <= quoted(plant, due=friday + 2 * WEEK).order_by


def test_lines_that_ship_together_are_delivered_with_the_last(plant):
    marked = {"ship_together": True}
    order(plant, "S", quantity=20, line="1", **marked)
    order(plant, "S", quantity=20, line="2", **marked)
    order(plant, "S", line="3", status="hold", **marked)
    found, day = plan(plant), due_in(plant, 1)
    assert found.late == {"S/1", "S/2"}
    assert outlook_days(plant) == {"S/1": day, "S/2": day, "S/3": None}
    first = release_run(found.run, None)
    assert {each.delivery for each in first.commitments.all()} == {day}
    # The rest slips by a cycle, and takes the castings in the shop with it.
    release_run(plan(plant, choices=Choices(pins={"S/1": "out", "S/2": "out"})).run, None)
    last = release_run(plan(plant).run, None)
    assert {each.delivery for release in (first, last) for each in release.commitments.all()} == {day + WEEK}
    withdraw(last, None, "A trial")
    assert set(outlook_days(plant).values()) == {day + WEEK, None}


def test_a_line_is_poured_for_the_first_date_of_those_it_ships_with(dates_plant):
    order(dates_plant, "S", 0, line="1", ship_together=True)
    order(dates_plant, "S", 30, line="2", alloy="CF8", ship_together=True)
    order(dates_plant, "S", 30, line="3", alloy="CF8")
    assert set(plan(dates_plant).figures.moulds) == {"S/1", "S/2"}


def test_a_line_is_not_hurried_for_an_order_that_waits_for_a_pattern(dates_plant):
    order(dates_plant, "S", 0, line="1", ship_together=True)
    order(dates_plant, "S", 0, line="2", ship_together=True, ready=dates_plant.today() + 4 * WEEK)
    found = plan(dates_plant)
    assert (found.figures.heats, found.late, found.could_save_lines) == ([], {"S/1", "S/2"}, False)
    assert [found.cause(line).code for line in found.lines.values()] == ["ships_together", "pattern"]


def test_a_quote_s_marked_lines_get_one_date(plant):
    rows = [row(1, ship_together=True), row(50, part="BIG", ship_together=True), row(1, part="ALONE")]
    small, big, alone = give_quote(plant, None, rows).lines.all()
    assert alone.delivery < small.delivery == big.delivery
    assert say(small.reasons[0]) == "It ships together with BIG, which is the last to be ready."


def test_a_reserve_fills_no_mould_and_a_thin_heat_is_made_up_to_the_minimum(plant):
    edit(Furnace.objects.get(plant=plant), reserve_kg=50, min_kg=400)
    order(plant, "A", quantity=10, partial=False)
    order(plant, "HEAVY", poured_kg=960)
    found = plan(plant)
    assert found.lines["HEAVY/1"]["waits"] == "too_heavy"
    assert quoted(plant, poured_kg=960).limit == "too_heavy"
    heats = release_run(found.run, None).heats.all()
    assert [heat.reserve_kg for heat in heats] == [50, 50]
    for heat in heats:
        assert heat.planned_kg <= 950
        assert (heat.charge_kg, heat.pigged_kg) == (max(400, heat.planned_kg + 50), max(0, 350 - heat.planned_kg))
    order(plant, "THIN")
    (thin,) = plan(plant).figures.heats
    assert (thin.poured_kg, thin.charge_kg, thin.pigged_kg) == (100, 400, 250)


@pytest.mark.parametrize(("field", "kg"), [("reserve_kg", 1000), ("min_kg", 1001)])
def test_a_reserve_or_minimum_that_the_furnace_cannot_hold_is_refused(dates_plant, field, kg):
    with pytest.raises(InvalidDataError) as refusal:
        edit(Furnace.objects.get(plant=dates_plant), **{field: kg})
    assert [fault.field for fault in refusal.value.faults] == [field]


def test_a_line_on_hold_is_not_late(plant):
    order(plant, "A")
    order(plant, "HELD", -3, status="hold", poured_kg=5000)
    assert plan(plant).late == set()


@pytest.mark.parametrize(
    "slip",
    [
        {"quantity": 10**6},
        {"unit_price": 1e9, "quantity": 10**4, "poured_kg": 1},
        {"minutes": {"grinding": 1e9}, "quantity": 5},
    ],
)
def test_one_absurd_line_is_named_and_set_aside(plant, slip):
    order(plant, "A", quantity=3)
    order(plant, "SLIP", **slip)
    found = plan(plant)
    assert (found.figures.moulds, found.late) == ({"A/1": 3}, set())
    assert any("Set aside" in warning and "SLIP/1" in warning for warning in warnings_for(found))
    assert quoted(plant).delivery == due_in(plant, 0)
