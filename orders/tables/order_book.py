"""The order book's columns. What ERPs call them is in `column_names.toml`.

This is the one list of what a user may set on an order line. The import and its checks, the export, the line's form and
the REST serializers follow it, and take the rest from the field of `OrderLine` that has the column's key. It does not
import the model, because `fornada read-orders` runs without a database.
"""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from importlib.resources import files
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext_lazy as _

from orders.spreadsheets.core.columns import Column, Specification, ValueType

_NAMES = tomllib.loads(files("orders.tables").joinpath("column_names.toml").read_text(encoding="utf-8"))
_LABELS = {"open": _("Open"), "hold": _("On hold"), "cancelled": _("Cancelled"), "closed": _("Closed")}
STATUSES = {status: (label, _NAMES["statuses"][status]) for status, label in _LABELS.items()}


def _column(key: str, label: Any, kind: ValueType = ValueType.TEXT, **options: Any) -> Column:
    ranks = zip_longest(*(section.get(key, []) for section in _NAMES["names"].values()), fillvalue="")
    return Column(
        key,
        label,
        kind,
        names=tuple(", ".join(filter(None, rank)) for rank in ranks),
        last_resort=_NAMES["last_resort"].get(key, ""),
        keywords=_NAMES["keywords"].get(key, ""),
        **options,
    )


ORDER_BOOK = Specification(
    identity=("order", "line"),
    line_qualifiers=_NAMES["line_qualifiers"],
    columns=(
        _column("order", _("Order"), ValueType.CODE, required=True),
        _column("line", _("Line"), ValueType.CODE),
        _column("customer", _("Customer")),
        _column("part", _("Part"), ValueType.CODE, required=True),
        _column("description", _("Description")),
        _column("alloy", _("Alloy"), ValueType.CODE),
        _column("quantity", _("Quantity"), ValueType.WHOLE, required=True, minimum=1, maximum=10**9),
        _column("open_quantity", _("Open quantity"), ValueType.WHOLE, minimum=0, maximum=10**9, is_balance=True),
        _column("status", _("Status"), ValueType.CHOICE, choices=STATUSES),
        _column("quote", _("Quote"), ValueType.CODE),
        _column("max_quantity", _("Most accepted"), ValueType.WHOLE, minimum=0, maximum=10**9),
        _column("poured_kg", _("Poured weight (kg)"), ValueType.WEIGHT, minimum=0, maximum=10**7),
        _column("net_kg", _("Net weight (kg)"), ValueType.WEIGHT, minimum=0, maximum=10**7),
        _column("pieces_per_mould", _("Pieces per mould"), ValueType.WHOLE, minimum=1, maximum=10**4),
        _column("scrap_pct", _("Scrap (%)"), ValueType.PERCENT, minimum=0, maximum=99),
        _column("unit_price", _("Unit price"), ValueType.MONEY, minimum=0),
        _column("unit_cost", _("Unit cost"), ValueType.MONEY, minimum=0),
        _column("due", _("Due date"), ValueType.DATE, required=True),
        _column("ready", _("Pattern ready"), ValueType.DATE),
        _column("priority", _("Priority"), ValueType.WHOLE, minimum=0, maximum=5),
        _column("partial", _("May be split"), ValueType.BOOLEAN),
        _column("ship_together", _("Ship together"), ValueType.BOOLEAN),
        _column("extra_days", _("Extra days"), ValueType.WHOLE, minimum=0, maximum=365),
        _column("minutes", _("Minutes per mould"), ValueType.MINUTES, minimum=0, maximum=10**6, prefix="min"),
    ),
    helpers=(
        _column("delivered_quantity", _("Quantity delivered"), ValueType.WHOLE),
        _column("invoiced_quantity", _("Quantity invoiced"), ValueType.WHOLE),
        _column("cancelled_quantity", _("Quantity cancelled"), ValueType.WHOLE),
        _column("unit_of_measure", _("Unit of the quantity")),
        _column("line_amount", _("Value of the whole line"), ValueType.MONEY),
        _column("price_by_weight", _("Price by weight"), ValueType.MONEY),
        _column("price_basis", _("What the price is for (1, 100, kg)")),
        _column("price_currency", _("Currency of the price")),
        _column("discount", _("Discount"), ValueType.PERCENT),
        _column("tax", _("Tax"), ValueType.PERCENT),
        _column("unit_weight", _("Weight of one casting"), ValueType.WEIGHT),
        _column("unnamed_weight", _("Weight of an unstated kind"), ValueType.WEIGHT),
        _column("line_weight", _("Weight of the whole line"), ValueType.WEIGHT),
        _column("line_poured_kg", _("Poured weight of the whole line"), ValueType.WEIGHT),
        _column("line_net_kg", _("Net weight of the whole line"), ValueType.WEIGHT),
        _column("weight_unit", _("Unit of the weights")),
        _column("revised_due", _("Revised due date"), ValueType.DATE),
        _column("due_year", _("Year of the due week"), ValueType.WHOLE),
        _column("cancelled_flag", _("Mark of a cancelled line"), ValueType.BOOLEAN),
        _column("hold_flag", _("Mark of a line on hold"), ValueType.BOOLEAN),
        _column("closed_flag", _("Mark of a closed line"), ValueType.BOOLEAN),
        _column("open_flag", _("Mark of an open line"), ValueType.BOOLEAN),
    ),
)


def with_line_numbers(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The rows, where those with no `line` are numbered 1, 2, ... within their order, as a first import does."""
    numbered = [dict(row) for row in rows]
    numbers = LineNumbers((row["order"], row["line"]) for row in numbered if "line" in row)
    for row in numbered:
        if "line" not in row:
            row["line"] = numbers.take(row["order"])
    return [{key: row[key] for key in ORDER_BOOK.keys if key in row} for row in numbered]


class LineNumbers:
    """Hands out, for each order, the lowest line numbers that are not in use."""

    def __init__(self, used: Iterable[tuple[str, str]]) -> None:
        self._used = set(used)
        self._last: dict[str, int] = defaultdict(int)

    def take(self, order: str) -> str:
        self._last[order] += 1
        while (order, str(self._last[order])) in self._used:
            self._last[order] += 1
        return str(self._last[order])
