"""Tells the ledger what a write says about castings. The planning app keeps the ledger, and passes in how to do it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from orders.models import OrderLine

if TYPE_CHECKING:
    from orders.services.writing import Change

# The ids of a part and of an alloy.
Article = tuple[int, int]


class LineReport(NamedTuple):
    """A stored line whose quantity, status, part, alloy or balance has changed."""

    line: OrderLine
    article_before: Article
    # The rise in its deliveries. It is negative where the balance takes some back.
    shipped: int = 0
    # Deliveries that were known here already, and that the balance now shows too.
    confirmed: int = 0


class StockCount(NamedTuple):
    article: Article
    before: int
    after: int


Booking = Callable[["Change", Sequence[LineReport], Sequence[StockCount]], None]

_book: Booking


def set_booking(booking: Booking) -> None:
    """Set, once at start-up, the function that does the work of `book`."""
    global _book
    _book = booking


def book(change: "Change", lines: Sequence[LineReport] = (), counts: Sequence[StockCount] = ()) -> None:
    """Call it once the rows are stored."""
    if lines or counts:
        _book(change, lines, counts)
