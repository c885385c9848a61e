"""Gives order lines the promises of their quotes. The planning app keeps the quotes, and passes in how to do it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from orders.errors import Fault, InvalidDataError
from orders.models import OrderLine, Plant

if TYPE_CHECKING:
    from orders.services.writing import Change

Rows = Sequence[tuple[int | None, OrderLine]]
# Returns, for each row that loses its promise, the reason.
TakeOver = Callable[[Plant, Rows, "Change | None"], list[Fault]]

_take_over: TakeOver


def set_take_over(take_over: TakeOver) -> None:
    """Set, once at start-up, the function that does the work of `follow_quotes`."""
    global _take_over
    _take_over = take_over


def follow_quotes(plant: Plant, rows: Rows, change: "Change | None") -> list[Fault]:
    """Give each line, named by its row, the promise of its `quote`. Raises InvalidDataError if that cannot be had.

    With a `change` the lines are stored, and it is their transaction. Without one, this only checks.
    Returns the reason for each row whose change costs its line the promise.
    """
    concerned = [(row, line) for row, line in rows if line.quote or line.promised or line.pk]
    return _take_over(plant, concerned, change) if concerned else []


def refusals(plant: Plant, rows: Rows) -> list[Fault]:
    """For each row whose quote cannot be taken over, the reason."""
    try:
        follow_quotes(plant, rows, None)
    except InvalidDataError as error:
        return error.faults
    return []


def lost(plant: Plant, rows: Rows) -> list[Fault]:
    """For each row whose change costs its line a promise, the reason. No row may be among the `refusals`."""
    return follow_quotes(plant, rows, None)
