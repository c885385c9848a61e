"""Quoting and the outlook, as a planner does them, with the real worker."""

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.server import PATIENCE

SET_UP = """
from tests.support.plants import add_line, make_plant
plant = make_plant("dates")
add_line(plant, "OVERDUE", quantity=25, due=plant.today())
"""


def test_a_planner_promises_a_date_and_then_sees_the_outlook(visit, demo_server):
    demo_server.shell(SET_UP)
    page = visit("/plants/dates/quotes/")
    assert_accessible(page)
    for label, value in (("Part", "NEW"), ("Quantity", "4"), ("Poured weight (kg)", "100")):
        page.get_by_label(label, exact=True).first.fill(value)
    page.get_by_label("Alloy").first.select_option("WCB")
    page.get_by_role("button", name="Find the date").click()
    expect(page.get_by_text("Too few heats are free for WCB before cycle")).to_be_visible()
    page.get_by_role("button", name="Accept and promise").click()
    expect(page.get_by_text("These dates are promised")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Outlook").click()
    page.get_by_role("button", name="Work out the outlook").click()
    expect(page.get_by_role("row", name="OVERDUE/1")).to_contain_text("days late", timeout=PATIENCE * 1000)
    assert_accessible(page)
