"""Two plans of a rolling horizon, which make the same lines in other lots and on other days."""

import pytest
from django.urls import reverse

from dss.core.choices import Choices
from dss.runs.inputs import view_of
from dss.workbench.difference import Difference
from tests.support.plants import client_as
from tests.support.rolling import order, planned


@pytest.mark.parametrize("shop", ["daily", "shift"], indirect=True)
def test_a_line_that_ships_on_another_day_differs(shop):
    order(shop, "A", 120, week=1)
    hours = {"daily": "day_hours", "shift": "shift_hours"}[shop.kind]
    runs = planned(shop), planned(shop, choices=Choices(weights={"stock": 2}, capacities={"plant": {hours: 12}}))
    page = (
        client_as("manager").get(reverse("workbench-compare", args=[shop.code]), {"run": [run.pk for run in runs]}).text
    )
    for words in ("Stock × 2, ", " 12 h<", "1 line ships sooner", "Ships on 14 Jan", "Ships on 11 Jan", 'id="stock-2"'):
        assert words in page


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_a_reweighting_says_what_it_did_to_setups_and_stock(shop):
    for week in (1, 2):
        order(shop, f"P{week}", 20, week=week)
        order(shop, f"Q{week}", 20, week=week, part="Q")
    few_setups, little_stock = planned(shop), planned(shop, choices=Choices(weights={"stock": 10}))
    difference = Difference.between(view_of(few_setups), view_of(little_stock))
    assert str(difference).startswith("Setups from 2 to 3, stock cost down 100%")
