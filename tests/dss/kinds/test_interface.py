"""One test body for every kind of plant: each part of `dss.core.kind`, used as the shared code uses it."""

import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.delivery.outlook import latest_outlook, request_outlook
from dss.delivery.quotes import accept_quote, give_quote
from dss.kinds.table import KINDS
from dss.releases.appraisal import appraise_next
from dss.releases.closing import close_cycle
from dss.releases.conflicts import conflicts_of
from dss.releases.papers import papers_of
from dss.releases.releasing import release_run, withdraw
from dss.releases.report import Report
from dss.releases.scrap import stages_of
from dss.runs.inputs import view_of
from dss.runs.solving import solve_here
from dss.workbench import questions
from dss.workbench.promises import promise_warnings
from orders import clock
from orders.errors import ConflictError
from orders.models import OrderLine, Plant
from tests.support import plants, rolling
from tests.support.cycles import counts, edit

CASTINGS, PRICE = 8, 100
# Ids repeat between tests, and caches know a run by its id and time, so each test has its own moment.
_moments = (datetime(2030, 1, 7, 7, tzinfo=UTC) + timedelta(milliseconds=step) for step in count())


@pytest.fixture(params=[*KINDS, "cycle-for-dates"])
def line(db, request):
    """The only order line of a tiny plant. It is due when the next cycle delivers, and there is room for it."""
    with clock.set_to(next(_moments)):
        if request.param.startswith("cycle"):
            plant = plants.make_plant(objective="margin" if request.param == "cycle" else "dates")
        else:
            plant = rolling.make_plant(request.param)
        terms = {"poured_kg": 10, "unit_price": PRICE, "unit_cost": 60, "due": plants.due_in(plant, 0)}
        yield plants.add_line(plant, "A", part="P", quantity=CASTINGS, **terms)


@pytest.fixture
def run(line):
    return rolling.planned(line.plant)


def test_the_table_has_every_kind_that_a_plant_can_be():
    assert set(KINDS) == set(Plant.Kind.values)


def test_starting_the_web_app_loads_no_compiled_solver():
    script = "import sys, dss.wsgi, dss.urls; print(sorted({'numba', 'ortools', 'highspy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_a_problem_is_built_as_json_or_refused_with_a_reason(line):
    plant, kind, cycle = line.plant, kind_of(line.plant), next_cycle(line.plant)
    snapshot = kind.planning.build(plant, cycle, Choices())
    [facts] = json.loads(json.dumps(vars(snapshot), allow_nan=False))["lines"]
    assert (facts["id"], facts["key"], facts["castings"], facts["waits"]) == (line.pk, "A/1", CASTINGS, None)
    assert (snapshot.problem["kind"], snapshot.facts["delivery"]) == (plant.kind, line.due.isoformat())
    assert set() < set(kind.planning.terms(plant)) <= set(kind.terms)
    assert set() < set(kind.workbench.values(plant, cycle, Choices(), [line.pk])[line.pk]) <= set(kind.line_terms)

    edit(line, status=OrderLine.Status.CANCELLED)
    with pytest.raises(ConflictError) as quickly:
        kind.planning.require_plannable(plant, cycle)
    with pytest.raises(ConflictError) as building:
        kind.planning.build(plant, cycle, Choices())
    assert str(quickly.value) == str(building.value)


def test_a_plan_is_shown_and_its_capacities_are_priced(line, run):
    kind, view = kind_of(line.plant), view_of(run)
    assert (run.status, view.shares, view.late, view.cause(view.lines["A/1"])) == ("done", {"A/1": 1}, set(), None)
    assert str(CASTINGS) in view.amount(view.lines["A/1"])
    assert view.key_figures()
    assert view.gantt()["data"]
    assert 0 < max(load.share for load in view.loads()) <= 1
    assert view.prices_lines == (kind.pinned_in is not None)

    worth = solve_here(questions.ask_worth(run, None)).findings["worth"]
    priced = {(group, code) for group in worth for code in worth[group]}
    assert set() < priced <= {(row.group, row.code) for row in kind.workbench.capacities(line.plant, run.cycle)}


def test_a_withdrawal_leaves_the_same_problem_as_before_the_release(line, run):
    release = release_run(run, None)
    assert (counts(line), next_cycle(line.plant), conflicts_of(release)) == ((0, CASTINGS, 0), run.cycle + 1, [])
    assert stages_of(release)
    assert any("A/1" in row for paper in papers_of(release) for row in paper.rows)

    withdraw(release, None, "A trial")
    assert counts(line) == (CASTINGS, 0, 0)
    assert kind_of(line.plant).planning.build(line.plant, run.cycle, Choices()).problem == run.input.problem


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_cycle_is_poured_closed_and_reported(line, run, way):
    kind, release = kind_of(line.plant), release_run(run, None)
    if way == "page":
        form = kind.pour_form(release, {})
        assert form.is_valid()
        form.save(plants.user_with("planner"))
    else:
        sent = plants.api_as("planner").post(f"/api/v1/releases/{release.pk}/pour/", {kind.pour.ROWS: []}, "json")
        assert sent.status_code == 200
    assert release.commitments.get().made == CASTINGS

    close_cycle(release, None)
    assert counts(line) == (0, 0, CASTINGS)
    assert appraise_next()
    release.refresh_from_db()
    report = Report(release)
    assert set(kind.report_layout.measures) <= set(release.figures["planned"])
    for key, expected in {"revenue": CASTINGS * PRICE, "castings": CASTINGS, "on_time": 1}.items():
        assert (report.by_key[key].planned, report.by_key[key].actual) == (expected, expected)
    assert all(each.planned is not None for each in [*report.headlines, *report.trended])
    assert all(each.baseline is not None for each in report.compared)
    assert report.gain >= -0.01
    assert any(load["worth"] is not None for load in report.loads)


def test_a_quote_and_the_outlook_give_the_dates_that_there_is_room_for(line):
    plant, asked = line.plant, plants.due_in(line.plant, 4)
    quote = give_quote(plant, None, [{"part": "P", "alloy": "WCB", "poured_kg": 10, "quantity": 1, "due": asked}])
    assert accept_quote(quote, None).lines.get().delivery == asked
    assert promise_warnings(rolling.planned(plant)) == []

    assert solve_here(request_outlook(plant, None)).status == "done"
    expected = latest_outlook(plant).lines.get()
    assert (expected.line, expected.days_late, expected.basis) == (line, 0, "planned")
