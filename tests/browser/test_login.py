from playwright.sync_api import expect

from tests.support.browser import assert_accessible


def test_the_demo_planner_logs_in_and_lands_on_the_steel_plan(visit):
    page = visit("/")
    assert "/plants/steel/plan/" in page.url
    page.goto("/new-plant/")
    assert_accessible(page)


def test_a_wrong_password_is_refused(visit):
    page = visit("/", user="nobody")
    expect(page.get_by_role("alert")).to_contain_text("correct username and password")
