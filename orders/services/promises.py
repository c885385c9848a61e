"""Tells whoever keeps the quotes that order lines name one. That is the planning app, which this one cannot import."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.dispatch import Signal

from orders.errors import Fault, InvalidDataError
from orders.models import OrderLine, Plant

if TYPE_CHECKING:
    from orders.services.writing import Change

Rows = Sequence[tuple[int | None, OrderLine]]

quotes_named = Signal()


def follow_quotes(plant: Plant, rows: Rows, change: "Change | None") -> None:
    """Give each line, named by its row, the promise of its `quote`. Raises InvalidDataError if that cannot be had.

    With a `change` the lines are stored, and it is their transaction. Without one, this only checks.
    """
    if concerned := [(row, line) for row, line in rows if line.quote or line.promised]:
        quotes_named.send(OrderLine, plant=plant, rows=concerned, change=change)


def refusals(plant: Plant, rows: Rows) -> list[Fault]:
    """For each row whose quote cannot be taken over, the reason."""
    try:
        follow_quotes(plant, rows, None)
    except InvalidDataError as error:
        return error.faults
    return []
