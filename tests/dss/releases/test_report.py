import io
from datetime import timedelta

import openpyxl
import pytest
from django.urls import reverse

from dss.kinds.cycle.releases import baseline as cycle_baseline
from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.models import Release, RunInput
from dss.releases.appraisal import appraise_next
from dss.releases.closing import close_cycle
from dss.releases.papers import papers_of, papers_workbook
from dss.releases.releasing import release_run
from dss.releases.report import Measure, Report
from dss.releases.report_sheets import report_workbook
from dss.releases.scrap import Scrapped, record_scrap
from dss.runs.queue import start_run
from orders import clock, formats
from orders.models import Alloy, Furnace, Operation, Plant
from tests.support.cycles import edit, released
from tests.support.plants import add_line, api_as, client_as, due_in, planned


def report_of(release):
    return Report(Release.objects.get(pk=release.pk))


def column(release, name):
    return {measure.key: getattr(measure, name) for measure in report_of(release).measures}


def workbook(response):
    return openpyxl.load_workbook(io.BytesIO(response.content))


def test_the_planned_figures_are_those_worked_by_hand(cycle):
    assert column(cycle, "planned") == {
        "revenue": 12000,
        "margin": 4200,
        "melt_cost": 200,
        "scrap_cost": 0,
        "net_margin": 4000,
        "tonnes": 1,
        "heats": 2,
        "fill": 0.5,
        "castings": 10,
        "scrap": 0,
        "in_full": 1,
        "on_time": 0.5,
        "late": 2,
    }
    report = report_of(cycle)
    assert [(each.customer, each.lines, each.left_out, each.revenue) for each in report.late] == [
        ("=1+1", ["B/1", "C/1"], 1, 4500)
    ]
    assert [(load["name"], load["used"], load["capacity"]) for load in report.loads] == [
        ("grinding", 1.67, 10),
        ("R1", 2, 2),
    ]
    assert sum(term["amount"] for term in report.terms) - 200 == pytest.approx(report.objective, abs=0.05)
    assert report.objective > 4000


def test_actual_figures_appear_as_they_become_known(cycle, book):
    assert set(column(cycle, "actual").values()) == {None}
    record_pour(cycle, None, [Poured(cycle.heats.last().pk, melted=False)])
    record_scrap(cycle, None, [Scrapped(book[0].pk, "finishing", 2)])
    melting = {"melt_cost": 100, "tonnes": 0.8, "heats": 1, "fill": 0.8, "scrap": 0.25, "scrap_cost": 1200}
    assert {key: value for key, value in column(cycle, "actual").items() if value is not None} == melting
    close_cycle(cycle, None)
    money = {"revenue": 6000, "margin": 2400, "net_margin": 1100}
    assert column(cycle, "actual") == melting | money | {"castings": 6, "in_full": 0, "on_time": 0.5, "late": None}


@pytest.mark.parametrize(("days", "on_time"), [(30, 0.5), (90, 0)])
def test_on_time_goes_by_the_day_of_the_close(cycle, days, on_time):
    with clock.set_to(clock.now() + timedelta(days=days)):
        close_cycle(record_pour(cycle, None), None)
    assert column(cycle, "actual")["on_time"] == on_time


def test_later_changes_leave_the_report_as_it_was(plant, cycle, book):
    close_cycle(record_pour(cycle, None), None)
    before = report_of(cycle).measures
    edit(book[0], unit_price=1, status="cancelled")
    edit(Furnace.objects.get(), heat_cost=999, capacity_kg=5000)
    later = released(plant, ("CF8", {}))
    assert report_of(cycle).measures == before
    assert [each["cycle"] for each in report_of(cycle).trend] == [cycle.cycle]
    assert report_of(later).trend[0]["measures"] == before


def test_the_appraisal_finds_the_gain_over_the_due_date_rule_and_the_bottleneck_once(plant):
    """Grinding allows one heavy casting at 1,000, which is due first, or ten light ones at 500."""
    edit(Operation.objects.get(), capacity_min=120)
    Plant.objects.update(late_penalty_pct=0, waiting_cost=0)
    add_line(plant, "Slow", poured_kg=10, unit_price=1000, unit_cost=0, minutes={"grinding": 120}, due=due_in(plant, 1))
    quick = add_line(plant, "Quick", quantity=20, poured_kg=10, unit_price=500, unit_cost=0, minutes={"grinding": 12})
    release = released(plant, ("WCB", {quick: 10}))
    assert not report_of(release).appraised
    assert [appraise_next(), appraise_next()] == [True, False]
    report = report_of(release)
    assert (report.objective, report.gain, report.by_key["net_margin"].baseline) == (4900, 4000, 900)
    assert (report.bottleneck["name"], report.bottleneck["worth"]) == ("grinding", 2500)


def report_page(release):
    return client_as("manager").get(reverse("report", args=[release.plant.code, release.pk])).text


@pytest.fixture
def overloaded(dates_plant):
    """A cycle melts 2 t. Sorted by date, an overdue line of 2 t goes first and makes two dear lines of 1 t late."""
    plant = dates_plant
    edit(Operation.objects.get(), minutes_per_mould=0)
    add_line(plant, "Cheap", quantity=20, unit_price=10, unit_cost=0, due=due_in(plant, -1))
    for order in ("Dear", "Dearer"):
        add_line(plant, order, quantity=10, unit_price=1000, unit_cost=0, due=due_in(plant, 0))
    release = release_run(planned(plant), None)
    assert appraise_next()
    return release


def test_a_plan_for_dates_is_compared_with_the_due_date_rule_over_the_whole_book(overloaded):
    report = report_of(overloaded)
    # Four heats at 100, and a tenth of the price for each cycle late.
    assert [(each.key, each.planned, each.baseline) for each in report.compared] == [
        ("late", 1, 3),
        ("book_cost", 400 + 2 * 20, 400 + 20 + 2000),
        ("tonnes", 2, 2),
        ("heats", 2, 2),
    ]
    assert [each.key for each in report.headlines[:2]] == ["late", "book_cost"]
    assert [each.lines for each in report.late] == [["Cheap/1"]]
    assert {"due_date", "stock", "melting"} <= {each["term"] for each in report.terms}
    assert "Shop practice is the due-date rule" in report_page(overloaded)
    sent = api_as("manager").get(f"/api/v1/releases/{overloaded.pk}/report/").json()
    assert sent["baseline_method"] == "due-date"
    assert sent["weighted"]["gain"] == pytest.approx(
        report.baseline["objective"] - sent["weighted"]["book"]["objective"]
    )
    assert sent["weighted"]["gain"] > 0


def test_the_trend_lines_up_cycles_planned_for_either_objective(overloaded):
    Plant.objects.update(objective="margin")
    later = released(Plant.objects.get(), ("WCB", {"Cheap/1": 10}))
    assert [len(each["measures"]) for each in report_of(later).trend] == [13, 13]
    assert "Cost over the whole book" in report_page(overloaded)


def test_a_release_of_an_older_run_is_compared_with_a_shop_that_can_wash(plant):
    edit(Furnace.objects.get(), last_alloy=Alloy.objects.get(code="CF8"))
    add_line(plant, "A", quantity=10, due=due_in(plant, 0))
    frozen = released(plant).run.input
    del frozen.facts["wash_alloy"]
    RunInput.objects.update(problem=frozen.problem | {"alloys": ["WCB", "CF8"]}, facts=frozen.facts)
    assert appraise_next()
    baseline = column(Release.objects.get(), "baseline")
    assert (baseline["heats"], baseline["tonnes"], baseline["late"]) == (2, 1, 0)


def test_a_stored_appraisal_keeps_the_name_of_its_own_baseline(cycle):
    baseline = {"method": "greedy", "short": False, "objective": 100, "gain": 50, "measures": {"net_margin": 1234}}
    Release.objects.update(appraisal={"baseline": baseline, "worths": []})
    page = report_page(cycle)
    assert ("Shop practice is the greedy method" in page, "R$1,234" in page) == (True, True)


def test_the_appraisal_gives_way_to_a_planner_and_survives_a_failure(plant, cycle, monkeypatch):
    waiting = start_run(plant, None)
    assert not appraise_next()
    waiting.delete()
    monkeypatch.setattr(cycle_baseline, "METHOD", "no such method")
    assert [appraise_next(), appraise_next()] == [True, False]
    assert (report_of(cycle).appraised, report_of(cycle).gain, report_of(cycle).bottleneck) == (True, None, None)


def test_the_report_workbook_has_numbers_as_numbers_and_names_as_text(cycle):
    sheets = workbook(report_workbook(cycle))
    rows = {row[0]: row[1] for row in sheets["Summary"].values}
    assert (rows["Revenue (BRL)"], rows["Furnace fill (%)"]) == (12000, 50)
    assert (sheets["Late lines"]["A2"].value, sheets["Late lines"]["A2"].data_type) == ("=1+1", "s")


def test_the_papers_list_moulds_heats_and_what_is_left_to_finish(cycle, book):
    record_pour(cycle, None, [Poured(cycle.heats.first().pk, "H77", filled={book[0].pk: 7})])
    moulding, first, second, *days, finishing = papers_of(cycle)
    assert [(row[0], *row[4:7]) for row in moulding.rows] == [("A/1", "WCB", "F1-1", 8), ("B/1", "CF8", "F1-2", 2)]
    assert {"Alloy": "WCB", "Metal": "800 of 1,000 kg", "Heat number": "H77"}.items() <= dict(first.facts).items()
    assert first.rows == [["A/1", "Valves <b>Ltd</b>", "P-A", "", 8, 100, 800, 7]]
    assert dict(second.facts)["Follows"] == "WCB"
    assert [(row[0], row[5], *row[7:9]) for row in finishing.rows] == [("B/1", "F1-2", 2, 20), ("A/1", "H77", 7, 70)]
    assert finishing.totals[7:9] == [9, 90]
    sheets = workbook(papers_workbook(cycle))
    melting = [f"Melt shop, {formats.weekday(day)}" for day in sorted({heat.day for heat in cycle.heats.all()})]
    assert [each.title for each in days] == melting
    assert sheets.sheetnames == ["Moulding list", "Heat F1-1", "Heat F1-2", *melting, "Finishing list"]
    assert (sheets["Heat F1-2"]["B4"].value, sheets["Heat F1-2"]["B4"].data_type) == ("=1+1", "s")


@pytest.mark.parametrize(("actual", "text"), [(0.0272, "0%"), (0.0268, "0%"), (0.03, "+0.3%"), (0.02, "-0.7%")])
def test_a_difference_has_a_sign_only_if_it_shows(actual, text):
    assert Measure("scrap", "Scrap", "share", "BRL", 0.027, actual).texts["difference"] == text
