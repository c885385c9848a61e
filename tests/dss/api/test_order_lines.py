import pytest

from orders.models import OrderLine
from tests.support.plants import api_as, client_as

LINES = "/api/v1/plants/tiny/order-lines/"


def row(order, **columns):
    return {
        "order": order,
        "line": "1",
        "part": "P",
        "alloy": "WCB",
        "quantity": 4,
        "poured_kg": 10,
        "due": "2027-03-01",
    } | columns


def pages(api, url, between=lambda: None):
    while url:
        page = api.get(url).json()
        yield from page["results"]
        url = page["next"]
        between()


@pytest.fixture
def erp(plant):
    return api_as("erp")


def test_a_bulk_upsert_is_safe_to_repeat(erp):
    rows = [row("001"), row("002")]
    assert erp.post(f"{LINES}bulk/", rows).json() == {"created": 2, "updated": 0, "unchanged": 0}
    assert erp.post(f"{LINES}bulk/", [rows[0], row("002", quantity=5)]).json() == {
        "created": 0,
        "updated": 1,
        "unchanged": 1,
    }


def test_one_bad_row_stores_none_and_is_named(erp):
    answer = erp.post(f"{LINES}bulk/", [row("001"), row("002", alloy="WBC")])
    (fault,) = answer.json()["errors"]
    assert (answer.status_code, fault["row"], fault["field"], "WCB" in fault["message"]) == (400, 2, "alloy", True)
    assert not OrderLine.objects.exists()


def test_a_line_is_created_changed_sent_back_and_cancelled(erp):
    created = erp.post(LINES, row("001", unit_price=50, customer="Acme", minutes={"grinding": 3}))
    assert (created.status_code, erp.post(LINES, row("001")).status_code) == (201, 409)
    url = f"{LINES}{created.json()['id']}/"
    line = erp.patch(url, {"open_quantity": 3, "unit_price": None, "minutes": {}}).json()
    assert [line[name] for name in ("delivered", "unit_price", "customer", "minutes")] == [1, None, "Acme", {}]
    assert erp.put(url, line).json() == line
    raised = erp.put(url, line | {"quantity": 6}).json()
    assert (raised["delivered"], raised["open_quantity"]) == (1, 5)
    assert erp.put(url, raised | {"quantity": 4}).json()["open_quantity"] == 3
    assert erp.patch(url, {"order": "002"}).status_code == 400
    assert erp.delete(url).status_code == 204
    assert [line["cancelled"] for line in pages(erp, f"{LINES}?status=cancelled&order=001")] == [3]


def test_paging_skips_no_row_while_others_leave_the_filter(erp):
    erp.post(f"{LINES}bulk/", [row(str(number)) for number in range(7)])

    def cancel_the_first():
        erp.delete(f"{LINES}{OrderLine.objects.filter(status='open').first().pk}/")

    assert [line["order"] for line in pages(erp, f"{LINES}?status=open&page_size=2", cancel_the_first)] == list(
        "0123456"
    )


def test_previous_leads_back_to_the_same_page(erp):
    erp.post(f"{LINES}bulk/", [row(str(number)) for number in range(5)])
    first = erp.get(f"{LINES}?page_size=2").json()
    assert erp.get(erp.get(first["next"]).json()["previous"]).json() == first
    assert erp.get(f"{LINES}?after=junk").status_code == 400


def test_changed_since_meets_a_row_again_that_changes_while_paging(erp):
    erp.post(f"{LINES}bulk/", [row(str(number)) for number in range(4)])
    cancellations = [row("0", status="cancelled")]

    def cancel_once():
        erp.post(f"{LINES}bulk/", cancellations)

    seen = list(pages(erp, f"{LINES}?changed_since=2020-01-01T00:00:00+00:00&page_size=3", cancel_once))
    assert [(line["order"], line["status"]) for line in seen[3:]] == [("3", "open"), ("0", "cancelled")]
    assert erp.get(LINES, {"changed_since": seen[-1]["updated_at"]}).json()["count"] == 0
    assert erp.get(LINES, {"changed_since": "yesterday"}).json()["errors"][0]["field"] == "changed_since"


def test_the_form_adds_a_line_from_its_parts_figures_and_changes_it(erp):
    erp.post(f"{LINES}bulk/", [row("001", scrap_pct=5)])
    planner = client_as("planner")
    planner.post("/plants/tiny/book/new/", {"order": "002", "part": "P", "quantity": 2, "due": "2027-04-01"})
    line = OrderLine.objects.get(order="002")
    assert (line.line, line.poured_kg, line.scrap_pct, line.alloy.code) == ("1", 10, 5, "WCB")
    form = {"part": "P", "quantity": 9, "due": "2027-04-01", "initial-quantity": 2}
    planner.post(f"/plants/tiny/book/{line.pk}/edit/", form)
    line.refresh_from_db()
    assert (line.quantity, line.poured_kg) == (9, 10)


def test_adding_a_line_that_exists_changes_nothing_and_the_form_keeps_what_was_typed(erp):
    erp.post(LINES, row("001"))
    assert erp.post(LINES, row("001", quantity=9)).status_code == 409
    form = {"order": "001", "line": "1", "part": "P", "quantity": 77, "due": "2027-04-01"}
    page = client_as("planner").post("/plants/tiny/book/new/", form).text
    assert ("exists already" in page, 'value="77"' in page, OrderLine.objects.get().quantity) == (True, True, 4)
