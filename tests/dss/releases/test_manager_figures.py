"""Scrap's cost, lateness, metal needed, and how weights and loads are shown."""

import io
import re
from datetime import timedelta

import openpyxl
import pytest
from django.urls import reverse

from dss.delivery.outlook import request_outlook
from dss.kinds.cycle.releases import report as cycle_report
from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.kinds.rolling.releases.pour import LotResult, record_lots
from dss.models import Release
from dss.releases.appraisal import appraise_next
from dss.releases.closing import close_cycle
from dss.releases.report import Report
from dss.releases.scrap import Scrapped, record_scrap
from dss.runs.solving import solve_here
from dss.web.templatetags.figures import bar
from dss.workbench.questions import ask_worth
from orders import clock, formats
from orders.models import Furnace, Plant
from solvers.cycle.analysis import worth
from tests.support import rolling
from tests.support.cycles import edit, released, run_of
from tests.support.plants import add_line, api_as, client_as, due_in, make_plant, planned


def figures(plant, route, **asked):
    return api_as("manager").get(f"/api/v1/plants/{plant.code}/{route}/", asked).json()


def page(name, plant, *arguments, role="manager", **asked):
    return client_as(role).get(reverse(name, args=[plant.code, *arguments]), asked)


def rows(listed, *names):
    return [tuple(row[name] for name in names) for row in listed]


def report_of(release):
    return Report(Release.objects.get(pk=release.pk))


@pytest.fixture
def scrapped(cycle, book):
    record_pour(cycle, None)
    defects = [(0, 3, "Hot tear"), (0, 2, " hot  TEAR"), (1, 1, "=Blow")]
    record_scrap(cycle, None, [Scrapped(book[line].pk, "finishing", count, why) for line, count, why in defects])
    return close_cycle(cycle, None)


def test_scrapped_castings_take_their_cost_off_the_margin(scrapped):
    actual = {each.key: each.actual for each in report_of(scrapped).measures}
    # Three valves and a pump are sold for 5,000. All ten castings were paid for, and so were two heats.
    assert (actual["revenue"], actual["scrap_cost"]) == (5000, 5 * 600 + 1500)
    assert actual["net_margin"] == 5000 - (8 * 600 + 2 * 1500) - 200


def test_scrap_is_shown_by_defect_part_and_alloy(plant, scrapped):
    sent = figures(plant, "scrap")
    assert rows(sent["by_defect"], "name", "scrapped", "cost") == [("Hot tear", 5, 3000), ("=Blow", 1, 1500)]
    assert rows(sent["by_alloy"], "name", "poured", "rate", "cost") == [("WCB", 8, 0.625, 3000), ("CF8", 2, 0.5, 1500)]
    assert rows(sent["by_part"], "part", "scrap_pct", "offered_pct") == [("P-A", 0, 50), ("P-B", 0, None)]
    assert figures(plant, "scrap", since=scrapped.delivery + timedelta(days=1))["by_part"] == []
    cell = openpyxl.load_workbook(io.BytesIO(page("report-scrap", plant, xlsx=1).content))["Scrap by defect"]["A3"]
    assert (cell.value, cell.data_type) == ("=Blow", "s")
    assert "Hot tear" in page("report", plant, scrapped.pk).text


def test_a_planner_takes_a_parts_scrap_rate_from_its_record(plant, scrapped, book):
    assert "Plan with 50%" not in page("report-scrap", plant).text
    assert 'value="50">Plan with 50%' in page("report-scrap", plant, role="planner").text
    address, planner = reverse("report-scrap-rate", args=[plant.code, book[0].part_id]), client_as("planner")
    assert planner.post(address, {"scrap_pct": "100"}).status_code == 400
    assert "P-A is now planned with 50% scrap" in planner.post(address, {"scrap_pct": "50"}, follow=True).text
    assert rows(figures(plant, "scrap")["by_part"], "scrap_pct", "offered_pct")[0] == (50, None)


def test_what_a_lot_does_not_yield_is_priced_as_scrap(shop):
    line = rolling.order(shop, "A", 10, 1)
    release = rolling.released(shop)
    lot = release.lots.filter(planned__gt=2).first()
    record_lots(release, None, [LotResult(lot.pk, good=lot.planned - 2)])
    record_scrap(release, None, [Scrapped(line.pk, "finishing", 1, "Crack")])
    sent = figures(shop, "scrap")
    assert rows(sent["by_defect"], "name", "cost") == [("", 120), ("Crack", 60)]
    assert rows(sent["by_part"], "poured", "scrapped", "offered_pct") == [(10, 3, 30)]
    assert report_of(release).by_key["scrap_cost"].actual == 180


def test_the_release_page_counts_lateness_once_and_held_lines_are_not_late(plant, book):
    add_line(plant, "Held", status="hold", due=plant.today() - timedelta(days=30))
    run = run_of(plant, ("WCB", {book[0]: 8}), ("CF8", {book[1]: 2}))
    text = " ".join(page("release-run", plant, run.pk, role="planner").text.split())
    assert "<dt>Late lines in the book</dt><dd>2</dd>" in text
    assert "2 lines in the book will be late. Among this cycle's lines: 1 of 2." in text
    assert "On time" not in text


@pytest.mark.parametrize(("cycles", "on_time"), [(0, 0), (1, 1)])
def test_a_short_line_is_late_only_if_its_rest_cannot_come_in_time(plant, cycles, on_time):
    line = add_line(plant, "A", quantity=4, due=due_in(plant, cycles))
    release = close_cycle(record_pour(released(plant, ("WCB", {line: 4})), None), None, {line.pk: 3})
    assert [report_of(release).by_key[key].actual for key in ("on_time", "in_full")] == [on_time, 0]


def test_on_time_and_in_full_counts_each_line_by_its_last_casting(plant):
    today, due = plant.today(), due_in(plant, 0)
    kept, short = (add_line(plant, name, quantity=2, customer="Acme", due=due) for name in ("Kept", "Short"))
    late = add_line(plant, "Late", customer="Bee", due=due - timedelta(days=4))
    shipped = add_line(plant, "By the ERP", customer="Bee", due=today)
    edit(shipped, delivered=1)
    add_line(plant, "Delivered before the import", customer="Bee", due=today, delivered=1)
    add_line(plant, "Not due", customer="Bee", due=due + timedelta(days=60))
    for status in ("hold", "cancelled"):
        add_line(plant, status, customer="Bee", due=today, status=status)
    release = record_pour(released(plant, ("WCB", {kept: 2, short: 2, late: 1})), None)
    with clock.set_to(clock.now() + (due - today) + timedelta(days=10)):
        close_cycle(release, None, {short.pk: 1}, due)
        sent = figures(plant, "on-time")
        assert "2 of 4 lines" in page("report-customers", plant).text
    names = ("customer", "lines", "on_time_in_full", "delivered_late", "overdue", "mean_days_late")
    assert rows(sent["customers"], *names) == [("Acme", 2, 1, 0, 1, 10), ("Bee", 2, 1, 1, 0, 4)]


@pytest.mark.parametrize("objective", ["dates", "margin"])
def test_metal_needed_is_what_is_released_and_not_poured_and_then_the_outlook(db, objective):
    plant = make_plant(objective=objective)
    edit(Furnace.objects.get(), reserve_kg=50)
    first, second = add_line(plant, "A", quantity=8), add_line(plant, "B", quantity=2, alloy="CF8")
    release = released(plant, ("WCB", {first: 8}), ("CF8", {second: 2}))
    add_line(plant, "C", quantity=5, alloy="CF8", due=due_in(plant, 0))
    assert (figures(plant, "metal")["out_of_date"], figures(plant, "metal")["kg"]) == (True, {"WCB": 850, "CF8": 250})
    record_pour(release, None, [Poured(release.heats.first().pk)], partial=True)
    solve_here(request_outlook(plant, None, seconds=1))
    sent = figures(plant, "metal")
    assert rows(sent["cycles"], "released", "kg") == [(True, {"CF8": 250}), (False, {"CF8": 550})]
    assert (sent["out_of_date"], sent["kg"]) == (False, {"CF8": 800})


def test_metal_needed_covers_lots(shop):
    rolling.order(shop, "A", 10, 1)
    rolling.released(shop)
    rolling.order(shop, "B", 20, 2, "Q")
    solve_here(request_outlook(shop, None, seconds=5))
    assert rows(figures(shop, "metal")["cycles"], "released", "kg") == [(True, {"WCB": 100}), (False, {"CF8": 200})]


def test_a_manager_lands_on_the_report_and_a_planner_on_the_plan(plant):
    for address in ("/", "/plants/tiny/"):
        assert client_as("manager").get(address).url == "/plants/tiny/reports/"
        assert client_as("planner").get(address).url == "/plants/tiny/plan/"


def test_a_worth_that_was_not_worked_out_is_not_shown_as_nothing(plant, cycle, monkeypatch):
    monkeypatch.setattr(worth, "worth_of_capacity", lambda *_: worth.Worth(heat={"R1": 0.0}, hour={}))
    monkeypatch.setattr(cycle_report, "baseline", lambda *_: None)
    assert appraise_next()
    sent = api_as("manager").get(f"/api/v1/releases/{cycle.pk}/report/").json()
    assert rows(sent["loads"], "name", "worth", "worth_unknown") == [("grinding", None, True), ("R1", 0, False)]
    text = page("report", plant, cycle.pk).text
    assert ("not worked out in the time allowed for: grinding." in text, "no bottleneck" in text) == (
        True,
        False,
    )
    solve_here(ask_worth(cycle.run, None))
    listed = api_as("manager").get(f"/api/v1/runs/{cycle.run_id}/bottlenecks/").json()["bottlenecks"]
    assert dict(rows(listed, "code", "estimated_worth")) == {"grinding": None, "R1": 0}
    address = reverse("workbench-bottlenecks", kwargs={"code": plant.code, "run": cycle.run_id})
    assert client_as("manager").get(address).text.count("not worked out") == 1


def test_a_fuller_bar_is_never_calmer():
    classes = [re.search('class="(.*?)"', bar(share))[1] for share in (0.9, 1.0, 1.01, 3)]
    assert classes == ["bar", "bar full", "bar full over", "bar full over"]


@pytest.mark.parametrize(
    ("unit", "kg", "text"),
    [("kg", 2400.2596, "2,400 kg"), ("kg", 12.3456, "12.3 kg"), ("kg", 0.01234, "0.0123 kg"), ("lb", 1000, "2,205 lb")],
)
def test_a_weight_has_three_digits_or_is_whole(unit, kg, text):
    with formats.weights_in(unit):
        assert formats.weight(kg) == text


def wrong_weights(plant, addresses):
    """Kilograms, tonnes and long decimals, in what the pages of a plant that shows pounds say."""
    client, found = client_as("planner"), {}
    for address in addresses:
        answer = client.get(f"/plants/{plant.code}/{address}")
        assert answer.status_code == 200, address
        text = re.sub(r"<[^>]*>", " ", answer.text)
        if wrong := re.findall(r".{0,30}(?:(?<!per )\bkg\b|\d\st\b|\(t\)|\d\.\d{3,}\s(?:lb))", text):
            found[address] = wrong
    return found


def release_pages(release, batch):
    own = f"cycles/{release.pk}/"
    return [own, f"{own}papers/", f"{own}pour/", f"{own}pour/{batch.pk}/", "reports/", "reports/metal/", "history/"]


def test_a_jobbing_plant_that_shows_pounds_shows_no_kilogram(dates_plant):
    plant = dates_plant
    line = add_line(plant, "A", quantity=2, poured_kg=123.4567, due=due_in(plant, 0))
    add_line(plant, "Heavy", poured_kg=2400.2596)
    Plant.objects.update(weight_unit="lb")
    run = planned(plant)
    shown = reverse("workbench", kwargs={"code": plant.code, "run": run.pk}).removeprefix("/plants/tiny/")
    planning = [shown, f"{shown}lines/?show=out", *(f"{shown}line/?key={key}" for key in ("A/1", "Heavy/1"))]
    assert wrong_weights(plant, [*planning, "outlook/?show=all", "data/", "data/furnaces/", "data/parts/"]) == {}
    assert "5,292 lb" in page("outlook", plant, show="all").text
    release = released(plant, ("WCB", {line: 2}))
    assert wrong_weights(plant, release_pages(release, release.heats.get())) == {}


def test_a_plant_of_lots_that_shows_pounds_shows_no_kilogram(shop):
    rolling.order(shop, "A", 10, 1, poured_kg=9.87654)
    Plant.objects.update(weight_unit="lb")
    release = rolling.released(shop)
    shown = reverse("workbench", kwargs={"code": shop.code, "run": release.run_id}).removeprefix(
        f"/plants/{shop.code}/"
    )
    assert (
        wrong_weights(shop, [shown, "data/", *release_pages(release, release.lots.filter(planned__gt=0).first())]) == {}
    )
