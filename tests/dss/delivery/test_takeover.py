import pytest

from dss.delivery.quotes import accept_quote, cancel_quote, give_quote
from dss.models import Quote
from orders.errors import InvalidDataError
from orders.importing.order_lines import apply, preview
from orders.models import OrderLine
from tests.support.cycles import edit
from tests.support.plants import add_line, make_plant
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
        assert order(plant, "A", quote, priority=2).promised == line.promised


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
def test_a_quote_that_cannot_be_taken_over_is_reported_and_nothing_is_stored(plant, quote_for, words):
    due = delivery(plant, 5)
    rows = [row(order="A", due=due), row(order="B", due=due, quote=str(quote_for(plant)))]
    for attempt in (lambda: preview(plant, rows), lambda: apply(plant, rows, None)):
        with pytest.raises(InvalidDataError, match=f"row 2, quote: .*{words}"):
            attempt()
    assert not OrderLine.objects.filter(order__in=["A", "B"]).exists()


def test_a_line_edited_by_hand_takes_and_gives_up_a_promise(plant):
    line, quote = add_line(plant, "A", part="NEW"), accepted(plant)
    edit(line, quote=str(quote))
    assert OrderLine.objects.get().promised == quote.delivery
    edit(line, quote="")
    assert (OrderLine.objects.get().promised, Quote.objects.get().state) == (None, "accepted")
