import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.workbench import press, replanned

# In the first two plants, three heats are due in a cycle that can melt two. In the third, keeping a small line's date
# takes a heat of its own.
SET_UP = """
from orders.models import Furnace
from tests.support.plants import add_line, due_in, make_plant
for plant in (make_plant(code, "dates") for code in ("ahead", "extra")):
    for order, price in (("A", 9000), ("B", 8000), ("C", 1000)):
        add_line(plant, order, poured_kg=900, unit_price=price, due=due_in(plant, 0))
    add_line(plant, "D", alloy="CF8", quantity=9, ready=due_in(plant, 0), due=due_in(plant, 3))
plant = make_plant("trade", "dates")
Furnace.objects.filter(plant=plant).update(heat_cost=500)
add_line(plant, "SMALL", unit_price=2000, due=due_in(plant, 0))
add_line(plant, "NEXT", quantity=5, ready=due_in(plant, -2), due=due_in(plant, 1))
"""


@pytest.fixture(scope="module")
def plants(demo_server):
    demo_server.shell(SET_UP)


@pytest.fixture
def planned(visit, plants):
    def open_plan(code):
        page = visit(f"/plants/{code}/plan/")
        replanned(page, lambda: press(page, "Plan"))
        return page

    return open_plan


def expect_late(page, count):
    page.wait_for_selector('#state[data-pace="idle"]', state="attached")
    expect(page.locator(".headline dd")).to_have_text(re.compile(rf"^{count}\D"))


def test_the_cycles_ahead_open_by_mouse_and_keyboard_and_agree_with_the_outlook(planned):
    page = planned("ahead")
    expect_late(page, 1)
    columns, lines = page.locator(".cycle-column"), page.locator("#cycle-lines tbody th")
    expect(columns).to_have_count(4)
    expect(columns.nth(1)).to_contain_text("1 late")
    columns.first.click()
    expect(lines).to_have_text(["A/1", "B/1"])
    page.keyboard.press("Escape")
    for key in ("ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(lines).to_have_text(["C/1"])
    assert_accessible(page)
    page.locator("#cycle-lines").get_by_role("button", name="C/1").click()
    expect(page.locator("#cause")).to_contain_text("the heats have too little room left for it until cycle")
    replanned(page, lambda: page.locator("#sheet").get_by_role("button", name="Pin in").click())
    expect(page.locator("#difference")).to_contain_text("1 line in, 1 out. Whole book: as many late, cost up")
    page.goto("/plants/ahead/outlook/")
    expect(page.locator("#lines tbody th")).to_have_text(["B/1"])


def test_extra_capacity_for_late_lines_is_tried_with_one_click(planned):
    page = planned("extra")
    press(page, "Bring late lines on time")
    expect(page.locator("#offer")).to_contain_text("This brings 1 late line on time.")
    expect(page.locator("#extras")).to_contain_text("Reactor R1")
    assert_accessible(page)
    replanned(page, lambda: press(page, "Try as a scenario"))
    expect(page.locator("#scenario-menu")).to_have_text("Extra capacity")
    expect_late(page, 0)
    replanned(page, lambda: press(page, "Stop trying Reactor R1"))
    expect_late(page, 1)


def test_a_click_on_the_trade_off_takes_that_plans_weights(planned):
    page = planned("trade")
    expect_late(page, 0)
    press(page, "Late lines against cost")
    points = page.locator("#trade-off[data-drawn] .point")
    expect(points).to_have_count(2)
    assert_accessible(page)
    points.last.scroll_into_view_if_needed()
    box = points.last.bounding_box()
    replanned(page, lambda: page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=50))
    expect_late(page, 1)
    assert float(page.get_by_role("slider", name="Due date").input_value()) < 1
    expect(page.locator("#trade-off-plans tbody tr").last).to_contain_text("This plan")
    replanned(page, lambda: page.get_by_role("button", name="Take its weights").press("Enter"))
    expect_late(page, 0)
