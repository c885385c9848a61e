"""Gives each line of an import a number that no other line of its order has."""

from collections.abc import Sequence
from itertools import count

from orders.importing.outcome import RowChange
from orders.importing.pairing import Pairing, first_delivery
from orders.models import OrderLine
from orders.tables.order_book import LineNumbers


def number_lines(
    created: Sequence[RowChange], renumbered: Sequence[OrderLine], stored: Sequence[OrderLine], pairing: Pairing
) -> list[OrderLine]:
    """Number the new lines that have none. Returns the stored lines that had to give theirs up to the ERP's."""
    used = {(line.order, line.line) for line in stored}
    taken = used | {(row.record.order, row.record.line) for row in created}
    for number, line, _differences in created:
        if number in pairing.deliveries and (line.order, line.line) in used:
            further = (f"{first_delivery(line.line)}/{place}" for place in count(2))
            line.line = next(each for each in further if (line.order, each) not in taken)
            taken.add((line.order, line.line))
    claimed = {(line.order, line.line): line for line in [*renumbered, *(row.record for row in created)]}
    displaced = [line for line in stored if claimed.get((line.order, line.line), line) is not line]
    numbers = LineNumbers(taken)
    for line in [*displaced, *(row.record for row in created if not row.record.line)]:
        line.line, line.numbered_here = numbers.take(line.order), True
    return displaced
