"""A cycle's life in a browser, and its papers on A4."""

import re

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.server import PATIENCE

SMALL_PLANT = """
from tests.support.cycles import run_of
from tests.support.plants import add_line, make_plant
plant = make_plant("life")
valves, pumps = add_line(plant, "A", quantity=8), add_line(plant, "B", quantity=2, alloy="CF8")
print(run_of(plant, ("WCB", {valves: 8}), ("CF8", {pumps: 2})).pk)
"""
RELEASED_PLANT = """
from tests.support.cycles import released
from tests.support.plants import add_line, due_in, make_plant
plant = make_plant("phone")
dear = {"customer": "Companhia Siderúrgica e Mineradora do Vale", "unit_price": 1234567, "unit_cost": 654321}
valves = add_line(plant, "A", quantity=8, description="Gate valve body, class 600, flanged", **dear)
pumps = add_line(plant, "B", quantity=2, alloy="CF8", due=due_in(plant, -9), **dear)
print(released(plant, ("WCB", {valves: 8}), ("CF8", {pumps: 2})).pk)
"""
A4_POINTS = [595, 842]
PHONE = {"width": 360, "height": 740}
# What reaches beyond the screen, or is wider than its own box.
CLIPPED = """() => [...document.querySelectorAll("header *, main *")]
    .filter((each) => each.checkVisibility() && !each.closest("svg, .unseen, .top summary"))
    .filter((each) => each.getBoundingClientRect().right > innerWidth + 1
        || (each.matches(".card, th, td, dd") && each.scrollWidth > each.clientWidth + 1))
    .map((each) => each.outerHTML.slice(0, 120))"""


def printed_pages(page):
    """The size of each page of the printout."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    return [[round(float(side)) for side in box] for box in boxes]


def test_a_planner_releases_prints_pours_and_closes(visit, demo_server):
    page = visit(f"/plants/life/cycles/release/{demo_server.shell(SMALL_PLANT)}/")
    page.get_by_role("button", name="Release to the shop").click()
    page.get_by_role("link", name="Shop papers").click()
    expect(page.get_by_role("heading", name="Finishing list")).to_be_visible()
    melting_days = page.get_by_role("heading", name="Melt shop").count()
    assert melting_days in (1, 2)
    assert printed_pages(page) == [A4_POINTS] * (4 + melting_days)
    page.get_by_role("link", name="Progress").click()

    page.get_by_role("link", name="Record the pour").click()
    page.wait_for_load_state()
    page.get_by_label("Heat number of F1-1").fill("H1")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Heat number of F1-2")).to_be_focused()
    page.get_by_label("Moulds of A/1").fill("6")
    assert_accessible(page)
    with page.expect_request(lambda sent: sent.method == "POST") as sent:
        page.get_by_role("button", name="Record the pour").click()
    assert sorted(re.findall(r"(number|melted|filled)-", sent.value.post_data)) == ["filled", "number"]

    page.get_by_role("link", name="Close the cycle").click()
    page.get_by_label("Good castings of A/1").fill("5")
    page.get_by_role("button", name="Close the cycle").click()
    expect(page.get_by_text("was closed, delivering 7 castings")).to_be_visible()


def test_a_foreman_records_the_pour_on_a_phone_one_heat_to_a_screen(visit, demo_server):
    page = visit(f"/plants/phone/cycles/{demo_server.shell(RELEASED_PLANT)}/")
    page.set_viewport_size(PHONE)
    page.get_by_role("link", name="Record the next heat").click()
    page.wait_for_load_state()
    page.get_by_label("Heat number of F1-1").fill("H1")
    page.get_by_label("Moulds of A/1").fill("6")
    assert page.evaluate(CLIPPED) == []
    assert_accessible(page)
    page.get_by_role("button", name="Record this heat").click()
    expect(page.get_by_role("heading", name="Heat F1-2")).to_be_visible()
    heats = demo_server.api("GET", "plants/phone/heats/")[1]["results"]
    assert [(heat["number"], heat["poured_kg"]) for heat in heats] == [("H1", 600), ("", None)]
    page.get_by_role("button", name="Record this heat").click()
    expect(page.get_by_text("2 of 2 recorded")).to_be_visible()
    page.get_by_role("link", name="H1", exact=True).click()
    expect(page.get_by_text("Customers: Companhia")).to_be_visible()
    page.goto("/plants/phone/reports/")
    assert page.evaluate(CLIPPED) == []


def test_the_demo_has_a_past_whose_report_fits_one_page_and_a_phone(visit, demo_server):
    page = visit("/", "manager")
    expect(page.get_by_text("The bottleneck is")).to_be_visible(timeout=PATIENCE * 2000)
    expect(page.locator(".heading .badge")).to_have_text("Closed")
    expect(page.locator(".chart[data-drawn]")).to_have_count(3)
    assert printed_pages(page) == [A4_POINTS]
    assert_accessible(page)
    page.set_viewport_size(PHONE)
    page.reload()
    expect(page.locator(".chart[data-drawn]")).to_have_count(3)
    assert page.evaluate(CLIPPED) == []
    for address in ("customers", "scrap"):
        page.goto(f"/plants/steel/reports/{address}/")
        assert page.evaluate(CLIPPED) == []
