"""The sums of an order book as its file states them, to hold against the ERP's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from orders.importing.book_rows import CLOSED
from orders.models import OrderLine


@dataclass
class Totals:
    """Weight and value are those of the open castings. `weight_key` says which weight is summed, if any."""

    lines: int = 0
    orders: int = 0
    ordered: int = 0
    still_open: int = 0
    weight_key: str = ""
    tonnes: float = 0.0
    unweighed: int = 0
    value: float = 0.0
    unpriced: int = 0
    first_due: str | None = None
    last_due: str | None = None


def totals_of(rows: Sequence[Mapping[str, Any]]) -> Totals:
    days = [row["due"] for row in rows if "due" in row]
    totals = Totals(len(rows), len({row["order"] for row in rows if "order" in row}))
    totals.first_due, totals.last_due = min(days, default=None), max(days, default=None)
    weighed = {key: sum(bool(row.get(key)) for row in rows) for key in ("poured_kg", "net_kg")}
    totals.weight_key = max(weighed, key=weighed.__getitem__) if any(weighed.values()) else ""
    for row in rows:
        totals.ordered += row.get("quantity", 0)
        castings = row.get("open_quantity", row.get("quantity", 0))
        if castings > 0 and row.get("status") not in (CLOSED, OrderLine.Status.CANCELLED):
            totals.still_open += castings
            totals.tonnes += castings * row.get(totals.weight_key, 0) / 1000
            totals.unweighed += not row.get(totals.weight_key)
            totals.value += castings * row.get("unit_price", 0)
            totals.unpriced += "unit_price" not in row
    return totals
