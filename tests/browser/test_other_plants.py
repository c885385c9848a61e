"""The demo's plants with a rolling horizon, planned and released."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.server import PATIENCE

GANTT_TITLES = {
    "small": "Heats by day",
    "auto": "Alloy and machine loads by shift",
    "diecast": "Tools by machine and week",
}


@pytest.mark.parametrize("code", GANTT_TITLES)
def test_a_demo_plant_is_planned_and_released(visit, code):
    page = visit(f"/plants/{code}/plan/")
    page.locator("#shown-plan").get_by_role("button", name="Plan cycle").click()
    expect(page.locator("#status")).to_contain_text("Planned on", timeout=PATIENCE * 1000)
    expect(page.get_by_role("heading", name=GANTT_TITLES[code])).to_be_visible()
    expect(page.locator("#schedule[data-drawn], #stock[data-drawn]")).to_have_count(2)
    if code == "auto":  # The three share one template.
        assert_accessible(page)
    page.get_by_role("link", name="Release").click()
    page.get_by_role("button", name="Release to the shop").click()
    page.get_by_role("link", name="Shop papers").click()
    expect(page.get_by_role("heading", name="Dispatch list")).to_be_visible()
