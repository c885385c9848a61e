import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from dss.workbench.editing import main_choices
from orders.models import OrderLine
from tests.support.plants import add_line, client_as, make_plant, planned

BOOK = "/plants/tiny/book/"


@pytest.fixture
def lines(plant):
    return [
        add_line(plant, "A", customer="Mill", quantity=2),
        add_line(plant, "B", customer="Mine", alloy="CF8", quantity=9),
        add_line(plant, "C", customer="Mine", status="cancelled"),
    ]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("", "AB"),
        ("show=all&q=mine", "BC"),
        ("q=a/1", "A"),
        ("alloy=CF8", "B"),
        ("show=cancelled", "C"),
        ("sort=-value", "BA"),
        ("sort=-customer&page=99&show=nonsense", "BA"),
    ],
)
def test_lines_are_searched_filtered_and_sorted(lines, query, found):
    rows = client_as("manager").get(f"{BOOK}?{query}").context["rows"]
    assert "".join(row["line"].order for row in rows) == found


def test_a_lines_value_is_shown_term_by_term(lines):
    row = client_as("manager").get(BOOK).context["rows"][0]
    assert (row["terms"][0], row["value"]) == (800, round(sum(row["terms"])))


def test_bulk_actions_reach_the_ticked_lines_of_this_plant_or_all_that_are_found(plant, lines):
    foreign, planner = add_line(make_plant("other"), "X"), client_as("planner")
    planner.post(BOOK, {"action": "hold", "line": [lines[0].pk, foreign.pk]})
    planner.post(f"{BOOK}?q=mine", {"action": "priority", "priority": 4, "everything": "on"})
    planner.post(BOOK, {"action": "pin-out", "line": [lines[1].pk]})
    stored = list(OrderLine.objects.values_list("status", "priority"))
    assert stored == [("hold", 0), ("open", 4), ("cancelled", 0), ("open", 0)]
    assert main_choices(plant).pins == {"B/1": "out"}
    assert client_as("erp").post(BOOK, {"action": "unpin", "everything": "on"}).status_code == 403
    assert client_as("manager").post(BOOK, {"action": "hold", "everything": "on"}).status_code == 403


def test_more_lines_take_no_more_queries(plant, lines):
    planner = client_as("planner")

    def queries():
        run = f"/plants/tiny/plan/runs/{planned(plant).pk}/"
        with CaptureQueriesContext(connection) as made:
            for address in (BOOK, f"{BOOK}?sort=value", run, f"{run}lines/?show=all"):
                assert planner.get(address).status_code == 200
        return len(made)

    few = queries()
    for number in range(30):
        add_line(plant, f"N{number}", customer=f"Buyer {number}")
    assert queries() == few
