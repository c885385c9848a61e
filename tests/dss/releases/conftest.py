from datetime import timedelta

import pytest

from tests.support.cycles import released
from tests.support.plants import add_line, user_with


@pytest.fixture
def book(plant):
    """Valves that are on time, a late stainless line with a customer whose name is a formula, and one left out."""
    overdue = plant.today() - timedelta(days=3)
    return (
        add_line(plant, "A", quantity=8, customer="Valves <b>Ltd</b>", unit_price=1000, unit_cost=600),
        add_line(plant, "B", quantity=2, customer="=1+1", alloy="CF8", unit_price=2000, unit_cost=1500, due=overdue),
        add_line(plant, "C", quantity=1, customer="=1+1", unit_price=500, unit_cost=400, due=overdue),
    )


@pytest.fixture
def cycle(plant, book):
    return released(plant, ("WCB", {book[0]: 8}), ("CF8", {book[1]: 2}), user=user_with("planner"))
