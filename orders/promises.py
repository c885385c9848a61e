"""Tells whoever keeps the quotes that order lines name one. That is the planning app, which this one cannot import."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.dispatch import Signal

from orders.models import OrderLine, Plant

if TYPE_CHECKING:
    from orders.writing import Change

quotes_named = Signal()


def follow_quotes(plant: Plant, rows: Sequence[tuple[int | None, OrderLine]], change: "Change | None") -> None:
    """Give each line, named by its row, the promise of its `quote`. Raises InvalidDataError if that cannot be had.

    With a `change` the lines are stored, and it is their transaction. Without one, this only checks.
    """
    if concerned := [(row, line) for row, line in rows if line.quote or line.promised]:
        quotes_named.send(OrderLine, plant=plant, rows=concerned, change=change)
