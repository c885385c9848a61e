import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.workbench import bar_labels, press, replanned

HOSTILE = "<img src=x onerror=alert(1)>"
PLANTS = ("reweight", "overrule", "why", "whatif", "stale", "hasty")
# Two heats, and three castings that each need one. C earns least, but is overdue. The sample earns nothing.
SET_UP = f"""
from tests.support.plants import add_line, make_plant
for plant in map(make_plant, {PLANTS}):
    add_line(plant, "A", poured_kg=800, unit_price=9000, customer="{HOSTILE}")
    add_line(plant, "B", poured_kg=700, unit_price=8000, customer="Mill")
    add_line(plant, "C", poured_kg=900, unit_price=7000, customer="Mine", due=plant.today())
    add_line(plant, "sample", poured_kg=250, unit_price=0)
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


def fills(page):
    return [fill for _alloy, fill in bar_labels(page)]


def heat(page, fill):
    return page.get_by_role("link", name=f"WCB, {fill} full")


def show(page, which):
    page.locator(f"label:has(#show-{which})").click()


def test_sliders_and_premiums_re_plan_in_place_and_can_be_undone(planned):
    page = planned("reweight")
    page.evaluate("window.samePage = true")
    gantt, slider = page.locator("#gantt").bounding_box(), page.get_by_role("slider", name="Due date")
    replanned(page, lambda: slider.press("End"))
    expect(page.locator("#difference")).to_have_text("1 line in, 1 out, margin down 27.5%")
    expect(slider).to_be_focused()
    assert (sorted(fills(page)), page.locator("#gantt").bounding_box()) == (["80%", "90%"], gantt)

    replanned(page, lambda: page.keyboard.press("Control+z"))
    expect(slider).to_have_value("1")
    assert sorted(fills(page)) == ["70%", "80%"]
    replanned(page, lambda: press(page, "Redo"))
    expect(slider).to_have_value("4")

    press(page, "Add a premium or penalty")
    page.get_by_label("Name").fill(HOSTILE)
    page.get_by_label("Per cent of the price").fill("-90")
    assert_accessible(page)
    replanned(page, lambda: press(page, "Apply and re-plan"))
    assert (sorted(fills(page)), page.evaluate("window.samePage")) == (["70%", "90%"], True)
    expect(page.locator("#choices")).to_contain_text(HOSTILE)


def test_heats_are_changed_by_mouse_and_keyboard_within_the_rules(planned):
    page = planned("overrule")
    first, second = fills(page)
    heat(page, "80%").hover()
    expect(page.locator("#gantt .hovertext")).to_contain_text(HOSTILE)
    expect(page.locator("#panel")).to_contain_text(HOSTILE)
    replanned(page, lambda: heat(page, first).drag_to(heat(page, second)))
    assert fills(page) == [second, first]
    replanned(page, lambda: heat(page, first).press("Shift+ArrowLeft"))
    expect(heat(page, first)).to_be_focused()
    assert fills(page) == [first, second]
    replanned(page, lambda: press(page, "Unlock all"))

    heat(page, "80%").press("Enter")
    sample = page.locator("#candidates tr", has_text="sample/1")
    sample.get_by_role("button", name="Put in").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("50 kg over its capacity of 1,000 kg")
    assert_accessible(page)
    replanned(page, lambda: sample.drag_to(heat(page, "70%")))
    replanned(page, lambda: page.get_by_role("slider", name="Due date").press("End"))
    expect(page.get_by_role("link", name="95% full, locked")).to_be_visible()
    replanned(page, lambda: press(page, "Lock"))
    expect(page.locator("#choices")).to_contain_text("2 heats locked")


def test_a_line_left_out_says_why_and_pins_that_conflict_are_named(planned):
    page = planned("why")
    show(page, "out")
    press(page, "Worth less")
    press(page, "What would it cost to put it in?")
    expect(page.locator("#price")).to_contain_text("Pinning it in would cost about")
    expect(page.locator("#price").get_by_role("button")).to_have_text(["B/1"])
    assert_accessible(page)
    replanned(page, lambda: page.locator("#sheet").get_by_role("button", name="Pin in").click())
    assert sorted(fills(page)) == ["80%", "90%"]
    page.keyboard.press("Escape")

    show(page, "all")
    for key in ("A/1", "B/1"):
        page.get_by_role("checkbox", name=key).check()
    press(page, "Pin in")
    expect(page.locator("#failure")).to_contain_text("No plan can meet all of these choices")
    expect(page.locator("#failure button")).to_have_count(3)
    expect(page.get_by_role("button", name="Release…")).to_be_disabled()
    replanned(page, lambda: page.locator("#failure").get_by_role("button", name="Unpin A/1").click())
    assert sorted(fills(page)) == ["70%", "90%"]


def test_a_bottleneck_and_a_furnace_down_are_tried_as_scenarios_and_compared(planned):
    page = planned("whatif")
    press(page, "Bottlenecks")
    page.locator("tr", has_text="One more heat on R1").get_by_role("button", name="Try as a scenario").click()
    expect(page.locator("#difference")).to_contain_text("1 line in, 0 out")
    expect(page.locator(".heat")).to_have_count(3)

    page.locator("#scenario-menu").click()
    press(page, "Copy as a new scenario…")
    page.get_by_label("Name").fill("Relining")
    press(page, "Create")
    expect(page.locator("#scenario-menu")).to_have_text("Relining")
    press(page, "Capacities")
    page.get_by_label("Furnace F1 (heats)").fill("1")
    replanned(page, lambda: press(page, "Apply and re-plan"))

    page.locator("#scenario-menu").click()
    page.get_by_role("link", name="Compare side by side").click()
    for number, heats in enumerate((2, 3, 1), start=1):
        expect(page.locator(f"#gantt-{number} .point")).to_have_count(heats)
    expect(page.locator("#compared-lines tbody th")).to_have_text(["B/1", "C/1"])
    assert_accessible(page)


def test_changes_to_the_book_and_by_another_planner_are_told(planned, visit):
    page = planned("stale")
    other = visit("/plants/stale/book/", user="admin")
    other.get_by_label("Search").fill("mill")
    expect(other.locator("#book tbody tr")).to_have_count(1)
    other.get_by_role("checkbox", name="B/1").check()
    assert_accessible(other)
    press(other, "Put on hold")
    expect(page.locator("#stale")).to_contain_text("1 line is no longer open: B/1.")
    replanned(page, lambda: press(page, "Re-plan"))
    assert sorted(fills(page)) == ["80%", "90%"]

    press(page, "Capacities")
    page.get_by_label("Reactor R1 (heats)").fill("1")
    other.goto("/plants/stale/plan/")
    replanned(other, lambda: other.get_by_role("slider", name="Margin").press("End"))
    press(page, "Apply and re-plan")
    expect(page.get_by_role("alert")).to_contain_text("admin changed this scenario")
    expect(page.get_by_role("alert")).to_contain_text("Your change was not made")
    expect(page.get_by_role("slider", name="Margin")).to_have_value("4")
    replanned(page, lambda: press(page, "Apply and re-plan"))
    assert fills(page) == ["80%"]


def test_a_refused_change_can_be_sent_again_the_moment_the_refusal_shows(planned, visit):
    page = planned("hasty")
    press(page, "Capacities")
    page.get_by_label("Reactor R1 (heats)").fill("1")
    other = visit("/plants/hasty/plan/", user="admin")
    replanned(other, lambda: other.get_by_role("slider", name="Margin").press("End"))
    page.get_by_role("button", name="Apply and re-plan").evaluate(
        """button => new MutationObserver((changes, observer) => {
            if (!document.getElementById("notices").textContent.includes("Your change was not made")) return;
            observer.disconnect();
            setTimeout(() => button.click());
        }).observe(document.getElementById("notices"), {childList: true})"""
    )
    press(page, "Apply and re-plan")
    expect(page.get_by_label("Reactor R1 (heats)")).to_be_hidden()
    expect(page.locator("#gantt .point")).to_have_count(1)
    expect(page.get_by_role("slider", name="Margin")).to_have_value("4")
