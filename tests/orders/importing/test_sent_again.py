"""The ordinary rows of an ERP are taken, and rows that are sent again never double demand."""

from dataclasses import astuple
from datetime import date

import pytest

from orders.errors import InvalidDataError
from orders.importing.order_lines import apply, preview
from orders.importing.single_line import add_line
from orders.importing.targets import BookTarget
from orders.models import OrderLine
from orders.spreadsheets.reading import read_table
from orders.tables.order_book import ORDER_BOOK
from tests.support.plants import api_as

JAN, FEB, MAR, APR = (f"2027-0{month}-25" for month in (1, 2, 3, 4))


def row(line="1", part="P", due=JAN, **values):
    figures = {"order": "SO1", "part": part, "quantity": 10, "due": due, "alloy": "WCB", "poured_kg": 10}
    return figures | ({"line": line} if line else {}) | values


def send(plant, *rows, **options):
    return astuple(apply(plant, list(rows), None, **options))[:3]


def book(*names):
    return [tuple(str(getattr(line, name)) for name in names) for line in OrderLine.objects.all()]


def to_plan():
    return sum(line.to_plan for line in OrderLine.objects.all())


@pytest.mark.parametrize(
    ("change", "state", "delivered"),
    [
        ({"open_quantity": -1}, "delivered", 10),
        ({"quantity": 0, "status": "cancelled"}, "cancelled", 0),
        ({"quantity": "0", "open_quantity": 0, "status": "Cancelado"}, "cancelled", 0),
        ({"quantity": 0, "status": "closed"}, "cancelled", 0),
        ({"status": "closed"}, "delivered", 10),
        ({"status": "delivered"}, "delivered", 10),
        ({"status": "closed", "open_quantity": 4}, "cancelled", 6),
    ],
)
def test_a_row_that_ends_a_line_does_not_stop_the_batch(plant, change, state, delivered):
    send(plant, row())
    assert send(plant, row() | change, row(order="NEW")) == (1, 1, 0)
    assert send(plant, row() | change) == (0, 0, 1)
    line = OrderLine.objects.get(order="SO1")
    assert (line.state, line.quantity, line.delivered, line.to_plan) == (state, 10, delivered, 0)


def test_a_spreadsheet_may_have_the_same_rows(plant):
    send(plant, row("1"), row("2"), row("3"))
    rows = (f"SO1,{cells},{JAN}" for cells in ("1,P,10,-1,", "2,P,0,0,cancelled", "3,P,10,,Delivered"))
    text = "\n".join(["order,line,part,quantity,open_quantity,status,due", *rows])
    reading = read_table(text.encode(), ORDER_BOOK)
    assert reading.is_valid
    BookTarget(plant).apply(reading, None, None, cancel_missing=False)
    assert book("state") == [("delivered",), ("cancelled",), ("delivered",)]


def test_an_open_row_still_needs_a_quantity(plant):
    with pytest.raises(InvalidDataError, match="quantity"):
        send(plant, row(quantity=0))


def test_finished_rows_that_were_never_stored_need_no_figures(plant):
    bare = {"order": "OLD", "part": "UNKNOWN", "quantity": 5, "due": JAN}
    assert send(plant, bare | {"status": "closed"}, row(quantity=0, status="cancelled")) == (0, 0, 2)
    assert not OrderLine.objects.exists()


def test_a_closed_line_reopens_with_the_balance_that_it_had(plant):
    send(plant, row(open_quantity=7), row("2", status="closed"))
    send(plant, row(status="closed"))
    assert to_plan() == 0
    send(plant, row(status="open"), row("2", status="open"))
    assert book("to_plan") == [("7",), ("10",)]


@pytest.mark.parametrize("counts", [{}, {"in_progress": 10}, {"delivered": 4}, {"delivered": 10}])
def test_a_line_sent_back_as_it_was_read_changes_nothing(plant, counts):
    send(plant, row(customer="Bombas"))
    OrderLine.objects.update(**counts)
    client, address = api_as("erp"), "/api/v1/plants/tiny/order-lines/"
    read, before = client.get(address).json()["results"], list(OrderLine.objects.values())
    assert client.post(f"{address}bulk/", read, format="json").json()["unchanged"] == 1
    assert list(OrderLine.objects.values()) == before
    send(plant, read[0] | {"quantity": 15})
    assert to_plan() == 15 - sum(counts.values())


@pytest.mark.parametrize(
    ("due", "day"), [("2027-03-01T01:00:00Z", date(2027, 2, 28)), ("2027-03-01T01:00:00", date(2027, 3, 1))]
)
def test_a_moment_in_utc_becomes_the_plants_day(plant, due, day):
    plant.time_zone = "America/Sao_Paulo"
    plant.save()
    send(plant, row(due=due))
    assert OrderLine.objects.get().due == day


def test_the_bulk_route_takes_them_too_and_gives_its_warnings(plant):
    def push(*rows):
        return api_as("erp").post("/api/v1/plants/tiny/order-lines/bulk/", rows, format="json").json()

    push(row("1"), row("2"), row("3"), row(None, order="SO2"))
    ended = [row("1", open_quantity=-1), row("2", quantity=0, status="cancelled"), row("3", status="closed")]
    assert push(*ended, row(None, order="SO2", due=FEB))["updated"] == 4
    assert to_plan() == 10
    [warning] = push(row(order="SO3", part="T", net_kg=50, poured_kg=0.085))["warnings"]
    assert "less than the net weight" in warning["message"]


def test_a_poured_weight_below_the_net_weight_is_flagged(plant):
    result = apply(plant, [row(net_kg=50, poured_kg=0.085), row("2", net_kg=10)], None)
    assert [(warning.row, warning.field) for warning in result.warnings] == [(1, "poured_kg")]


def test_a_moved_date_moves_a_line_that_has_no_number(plant):
    send(plant, row(None))
    OrderLine.objects.update(in_progress=4)
    assert send(plant, row(None, due=FEB)) == (0, 1, 0)
    assert book("due", "to_plan") == [(FEB, "6")]


def test_a_row_that_differs_in_more_than_its_date_is_new_and_flagged(plant):
    send(plant, row(None))
    result = apply(plant, [row(None, due=FEB, quantity=3)], None)
    assert (result.created, "SO1/1" in result.warnings[0].message) == (1, True)


def test_an_export_moves_a_whole_schedule_but_a_few_rows_add_to_it(plant):
    send(plant, row(None, due="2027-01-05"), row(None, due="2027-02-05"))
    assert send(plant, row(None, due=JAN), row(None, due=FEB), complete=True) == (0, 2, 0)
    assert send(plant, row(None, due=MAR), row(None, due=APR)) == (2, 0, 0)


def test_a_further_call_off_does_not_take_the_counts_of_the_one_that_was_made(plant):
    send(plant, row(None), row(None, due=FEB))
    OrderLine.objects.filter(due=JAN).update(in_progress=10)
    assert send(plant, row(None, due=FEB), row(None, due=MAR), complete=True) == (1, 0, 1)
    assert to_plan() == 20


@pytest.mark.parametrize(("first", "second"), [("01", "1"), ("10", "000010"), ("1", "1.0")])
def test_zeros_do_not_make_another_line(plant, first, second):
    send(plant, row(first))
    assert send(plant, row(second, due=FEB)) == (0, 1, 0)
    assert send(plant, row(first, due=FEB), row(second, part="OTHER")) == (1, 0, 1)


def test_an_order_that_lost_its_zeros_is_the_stored_one(plant):
    send(plant, row(order="004100"))
    assert send(plant, row(order="4100"), complete=True) == (0, 0, 1)


@pytest.mark.parametrize("complete", [False, True])
def test_a_line_column_that_appears_later_renumbers_the_lines(plant, complete):
    send(plant, row(None, "A"), row(None, "B"), row(None, "GONE"))
    OrderLine.objects.filter(part__code="GONE").update(delivered=10)
    OrderLine.objects.filter(part__code="A").update(in_progress=4)
    rows = [row("2", "A"), row("1", "B"), row("3", "NEW")]
    assert send(plant, *rows, complete=complete) == (1, 2, 0)
    assert book("part", "line", "to_plan") == [
        ("A", "2", "6"),
        ("B", "1", "10"),
        ("GONE", "4", "0"),
        ("NEW", "3", "10"),
    ]
    assert send(plant, *rows, complete=complete) == (0, 0, 3)


def test_a_second_line_like_the_first_is_new(plant):
    send(plant, row(None))
    add_line(plant, None, row("2"))
    send(plant, row("1"))
    assert send(plant, row("3")) == (1, 0, 0)
    assert send(plant, row("1"), row("2"), row("3"), row("4"), complete=True) == (1, 0, 3)


def test_a_row_counter_that_was_taken_for_the_line_doubles_nothing(plant):
    send(plant, row("17", "A"), row("18", "B"))
    assert send(plant, row("16", "A"), row("17", "B"), complete=True) == (0, 2, 0)
    assert book("part", "line") == [("A", "16"), ("B", "17")]


def test_deliveries_under_one_line_number_are_found_by_their_dates(plant):
    send(plant, row("10"), row("10/2", due=FEB))
    OrderLine.objects.filter(due=JAN).update(delivered=10)
    for expected in ((1, 0, 1), (0, 0, 2)):
        assert send(plant, row("10", due=FEB), row("10/2", due=MAR), complete=True) == expected
    assert book("line", "due", "to_plan") == [("10", JAN, "0"), ("10/2", FEB, "10"), ("10/3", MAR, "10")]


def test_the_line_of_a_left_out_row_is_not_missing(plant):
    send(plant, row("1"), row("2", "B"), row("3", "C"))
    assert [line.line for line in preview(plant, [row("1")], left_out=[("SO1", "2", "B")]).missing] == ["3"]
