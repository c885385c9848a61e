"""The figures that the pages hand to Plotly: their values, and that users' text in them stays text."""

import html
import json
import re
from datetime import timedelta

import pytest

from dss.core.cycles import next_cycle
from dss.models import Heat, Run
from orders.calendar import Calendar
from orders.formats import short_day, weekday
from orders.models import Alloy, CastingMachine, Furnace, MouldingMachine, Part, Plant, Reactor, Stage
from tests.support import rolling
from tests.support.cycles import run_of
from tests.support.plants import add_line, api_as, client_as, due_in, planned
from tests.support.scenarios import work_off

# Plotly would read a tag, an entity and a field of a hover template in this, and a page the end of an attribute.
TYPED = '<b>"&lt;%{x}'
LOT = re.compile(r"(\d+) × P")
# Row, start, length and castings: two heats a day; a full furnace and a quarter of the machine; a whole week's run.
LOTS = {
    "daily": [(day, hour, 4, 10) for day in range(10) for hour in (0, 4)],
    "shift": [(row, shift, share, 20) for shift in range(10) for row, share in ((1, 1), (2, 0.25))],
    "diecast": [(0, week, 1, 100) for week in range(2)],
}


def charts_at(address):
    answer = client_as("planner").get(address, follow=True)
    assert answer.status_code == 200
    assert TYPED not in answer.text
    found = re.findall(r'class="chart" id="([^"]+)"[^>]* data-figure="([^"]+)"', answer.text)
    return {name: json.loads(html.unescape(figure)) for name, figure in found}


def charts_of(run):
    return charts_at(f"/plants/{run.plant.code}/plan/runs/{run.pk}/")


def strings_in(part):
    if isinstance(part, dict | list):
        return [text for inner in (part.values() if isinstance(part, dict) else part) for text in strings_in(inner)]
    return [part] if isinstance(part, str) else []


def assert_shown_as_typed(figure, *names):
    """Each name is there when entities are decoded, and Plotly finds no tag or field in the figure but `<br>`."""
    labels = [line for text in strings_in(figure) for line in text.split("<br>")]
    assert [label for label in labels if re.search(r"[<>]|%\{", label)] == []
    assert [name for name in names if not any(name in html.unescape(label) for label in labels)] == []


def rename(rows, name, field="code"):
    rows.update(**{field: f"{name}{TYPED}"})
    return f"{name}{TYPED}"


def test_the_gantt_has_each_heat_in_its_furnaces_row_on_its_day(plant):
    """Each day shows four hours, and a night is drawn as 0.16 of an hour."""
    Furnace.objects.update(heat_minutes=90)
    Furnace.objects.create(plant=plant, code="F2", reactor=Reactor.objects.get(), capacity_kg=500, heat_minutes=60)
    Reactor.objects.update(max_heats=3)
    valves, pumps = add_line(plant, "A", quantity=12, customer="Acme"), add_line(plant, "B", quantity=3, alloy="CF8")
    run = run_of(plant, ("WCB", {valves: 8}), ("CF8", {pumps: 3}), ("WCB", {valves: 4}, "F2"))
    gantt = charts_of(run)["gantt"]
    (bars,) = gantt["data"]
    assert gantt["layout"]["yaxis"]["ticktext"] == ["R1 · F1<br>1,000 kg", "R1 · F2<br>500 kg"]
    assert (bars["y"], bars["base"], bars["x"]) == ([0, 0, 1], pytest.approx([0, 4.16, 8.32]), [1.5, 1.5, 1])
    monday = Calendar.of(plant).first_day(run.cycle, 2)
    labels = [label["text"] for label in gantt["layout"]["annotations"]]
    assert labels == [weekday(monday + timedelta(days=offset)) for offset in range(7)]
    assert [html.unescape(label) for label in bars["text"]] == ["WCB<br>80%", "CF8<br>30%", "WCB<br>80%"]
    assert bars["hovertext"][0].split("<br>") == [
        *("Heat 1 of F1: WCB", f"{weekday(monday)}, 07:00–08:30"),
        *("800 of 1,000 kg", "8 × P-A  ·  A/1  ·  Acme"),
    ]
    carbon, stainless, carbon_again = bars["marker"]["color"]
    assert carbon == carbon_again != stainless


def test_the_calendar_has_the_planned_cycles_last_stage_in_the_week_of_its_delivery(plant):
    calendar = charts_of(run_of(plant, ("WCB", {add_line(plant, "A"): 1})))["calendar"]
    (bars,), cycle = calendar["data"], next_cycle(plant)
    own = [at for at, row in enumerate(bars["y"]) if row == 0]
    stages = list(Stage.objects.values_list("name", flat=True))
    assert [(bars["base"][at], bars["text"][at]) for at in own] == list(enumerate(stages))
    friday = Calendar.of(plant).delivery(cycle)
    week = f"{short_day(friday - timedelta(days=4))} – {short_day(friday + timedelta(days=2))}"
    assert bars["hovertext"][own[-1]] == f"Cycle {cycle}<br>{stages[-1]}<br>{week}"


def test_the_search_chart_carries_the_last_plan_and_bound_to_the_runs_end(plant):
    add_line(plant, "A")
    run = planned(plant)
    Run.objects.update(trace=[[0.1, 200, 9000], [0.5, 300, 340]], plan=run.plan | {"seconds": 2.0})
    search = charts_of(run)["search"]
    assert [(line["name"], line["x"], line["y"]) for line in search["data"]] == [
        ("Best plan so far", [0.1, 0.5, 2.0], [200, 300, 300]),
        ("Proved limit", [0.1, 0.5, 2.0], [9000, 340, 340]),
    ]
    lowest, highest = search["layout"]["yaxis"]["range"]
    assert lowest < 200 < 340 < highest < 9000, "the first, loose bound would flatten the rest"


def test_the_trade_off_has_a_point_for_each_plan_and_its_currency_stays_text(dates_plant):
    """One heat of 500 for both lines makes one late, and two heats make none."""
    plant = dates_plant
    Furnace.objects.update(heat_cost=500)
    add_line(plant, "SMALL", unit_price=2000, due=due_in(plant, 0))
    add_line(plant, "NEXT", quantity=5, ready=due_in(plant, -2), due=due_in(plant, 1))
    Plant.objects.update(currency="<b>")
    run = planned(plant, "auto", time_limit=0.3)
    assert api_as("planner").post(f"/api/v1/runs/{run.pk}/trade-off/").status_code == 200
    work_off()
    figure = charts_at(f"/plants/tiny/plan/runs/{run.pk}/trade-off/")["trade-off"]
    _front, points = figure["data"]
    assert (points["x"], points["y"], sorted(points["text"])) == ([0, 1], [1000, 500], ["", "This plan"])
    assert_shown_as_typed(figure, "<b>")


def test_the_trend_has_planned_beside_actual(plant):
    api, line = api_as("planner"), add_line(plant, "A", quantity=8)
    release = api.post(f"/api/v1/runs/{run_of(plant, ('WCB', {line: 8})).pk}/release/").json()["id"]
    poured = {"heats": [{"id": Heat.objects.get().pk, "lines": [{"order_line": line.pk, "filled": 6}]}]}
    assert api.post(f"/api/v1/releases/{release}/pour/", poured, format="json").status_code == 200
    assert api.post(f"/api/v1/releases/{release}/close/", {}, format="json").status_code == 200
    tonnes = charts_at("/plants/tiny/reports/")["trend-tonnes"]
    assert [(bars["name"], bars["y"]) for bars in tonnes["data"]] == [("Planned", [0.8]), ("Actual", [0.6])]


def test_a_jobbing_plants_names_stay_text(plant):
    equipment = [rename(Furnace.objects, "F"), rename(Reactor.objects, "R")]
    alloy = rename(Alloy.objects.filter(code="WCB"), "A")
    stage = rename(Stage.objects.filter(code="finishing"), "S", "name")
    line = add_line(plant, f"O{TYPED}", alloy=alloy, part=f"P{TYPED}", customer=f"C{TYPED}")
    charts = charts_of(run_of(plant, (alloy, {line: 1}, equipment[0])))
    assert_shown_as_typed(charts["gantt"], *equipment, alloy, line.order, line.part.code, line.customer.name)
    assert_shown_as_typed(charts["calendar"], stage)


def test_a_rolling_plants_charts_have_what_is_made_stocked_and_owed(shop):
    """The plant makes 100 castings a week, so it is busy throughout, and ends with 50 owed."""
    rolling.order(shop, "A", 40, week=1)
    rolling.order(shop, "B", 210, week=2)
    charts = charts_of(rolling.planned(shop))
    stock, owed = charts["stock"]["data"]
    levels = [60, 0] if shop.kind == "diecast" else [20, 40, 60, 80, 60, 80, 100, 120, 140, 0]
    assert (stock["y"], owed["y"]) == (levels, [0] * (len(levels) - 1) + [-50])
    assert owed["hovertext"][-1].endswith("Owed: 50<br>50 × P")
    (bars,) = charts["schedule"]["data"]
    blocks = zip(bars["y"], bars["base"], bars["x"], bars["hovertext"], strict=True)
    lots = [(row, start, length, int(made[1])) for row, start, length, about in blocks if (made := LOT.search(about))]
    assert lots == LOTS[shop.kind]


def test_a_rolling_plants_names_stay_text(shop):
    description = rolling.order(shop, "A", 130, week=2, description=f"D{TYPED}").description
    places = {"daily": Furnace, "shift": MouldingMachine, "diecast": CastingMachine}[shop.kind]
    place, alloy = rename(places.objects, "M"), rename(Alloy.objects.filter(code="WCB"), "A")
    part = rename(Part.objects.filter(code="P"), "P")
    charts = charts_of(rolling.planned(shop))
    assert_shown_as_typed(charts["schedule"], place, part, description)
    assert_shown_as_typed(charts["stock"], alloy, part)
