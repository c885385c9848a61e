import pytest

from dss.delivery.quotes import accept_quote, cancel_quote, give_quote
from dss.models import Quote
from orders.errors import InvalidDataError
from orders.importing import single_line
from orders.importing.order_lines import apply, preview
from orders.models import OrderLine
from tests.support.plants import add_line, api_as, client_as, make_plant
from tests.support.quotes import accepted, days_later, delivery, order, quoted, row


def test_the_order_takes_over_the_promise_and_the_capacity_counts_once(plant):
    quote = accepted(plant, 9)
    line = order(plant, "A", quote.pk, 9)
    assert (line.promised, Quote.objects.get().state) == (delivery(plant, 0), "ordered")
    assert [quoted(plant, count).delivery for count in (9, 10)] == [delivery(plant, 0), delivery(plant, 1)]


def test_the_same_row_can_be_sent_again_after_the_quote_has_run_out(plant):
    quote = accepted(plant)
    line = order(plant, "A", quote)
    with days_later(60):
        assert order(plant, "A", quote, priority=2, due=line.due).promised == line.promised


def test_each_order_line_takes_the_quoted_line_that_fits_it_best(plant):
    quote = accept_quote(give_quote(plant, None, [row(2), row(30)]), None)
    large, small = order(plant, "A", quote, 30), order(plant, "B", quote, 2)
    assert (small.promised, large.promised) == (delivery(plant, 0), delivery(plant, 1))


def used(plant):
    quote = accepted(plant)
    order(plant, "FIRST", quote)
    return quote


def expired(plant):
    with days_later(-30):
        return accepted(plant)


@pytest.mark.parametrize(
    ("quote_for", "words"),
    [
        (lambda plant: "COT-7", "no quote “COT-7”"),
        (lambda plant: accepted(make_plant("other")), "no quote"),
        (lambda plant: quoted(plant).quote, "has not been accepted"),
        (lambda plant: cancel_quote(accepted(plant), None), "was cancelled"),
        (expired, "expired"),
        (used, "already used by order line FIRST/1"),
        (lambda plant: accepted(plant, part="OTHER"), "no line for part NEW"),
        (lambda plant: accepted(plant, alloy="CF8"), "does not cover"),
        (lambda plant: accepted(plant, poured_kg=50), "does not cover"),
    ],
)
def test_a_quote_that_cannot_be_taken_over_is_a_warning_in_a_book_and_a_fault_in_one_line(plant, quote_for, words):
    due = delivery(plant, 5)
    rows = [row(order="A", due=due), row(order="B", due=due, quote=str(quote_for(plant)))]
    with pytest.raises(InvalidDataError, match=f"quote: .*{words}"):
        single_line.add_line(plant, None, rows[1])
    assert not OrderLine.objects.filter(order="B").exists()
    for outcome in (preview(plant, rows), apply(plant, rows, None), again := apply(plant, rows, None)):
        assert [(each.row, each.field, words in each.message) for each in outcome.warnings] == [(2, "quote", True)]
    assert (again.unchanged, *OrderLine.objects.values_list("quote", "promised").get(order="B")) == (2, "", None)


def test_a_quote_accepted_late_is_taken_over_by_the_next_import(plant):
    quote = quoted(plant).quote
    assert order(plant, "A", quote).promised is None
    assert order(plant, "A", accept_quote(quote, None)).promised == quote.delivery


def test_a_refused_quote_leaves_the_line_its_promise_and_no_other_row_gets_that(plant):
    quote = accepted(plant)
    first = order(plant, "A", quote)
    rows = [row(order=name, line="1", due=first.due, quote=cell) for name, cell in (("A", "COT-7"), ("B", str(quote)))]
    result = apply(plant, rows, None)
    assert ([each.row for each in result.warnings], result.unchanged) == ([1, 2], 1)
    assert list(OrderLine.objects.values_list("quote", "promised")) == [(str(quote), quote.delivery), ("", None)]


def test_a_column_of_the_erps_own_numbers_does_not_bury_the_other_warnings(plant):
    result = apply(plant, [row(order=n, due=delivery(plant, 5), quote=f"COT-{n}") for n in range(100)], None)
    assert (result.created, len(result.warnings), "either: 80" in result.warnings[-1].message) == (100, 21, True)


def test_a_line_edited_by_hand_takes_and_gives_up_a_promise(plant):
    line, quote = add_line(plant, "A", part="NEW"), accepted(plant)
    form = {"part": "NEW", "quantity": 1, "due": line.due, "quote": str(quote)}
    client_as("planner").post(f"/plants/tiny/book/{line.pk}/edit/", form)
    assert OrderLine.objects.get().promised == quote.delivery
    answer = api_as("erp").patch(f"/api/v1/plants/tiny/order-lines/{line.pk}/", {"quote": None}).json()
    assert (answer["quote"], answer["promised"], Quote.objects.get().state) == ("", None, "accepted")
