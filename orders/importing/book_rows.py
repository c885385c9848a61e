"""Checks each row of an order book by itself, before it is compared with the stored lines."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from orders.errors import Fault
from orders.importing.fields import NameLookup, checked, checked_minutes
from orders.models import Alloy, Customer, Operation, OrderLine, Part, Plant
from orders.spreadsheets.core.cells import excerpt, tidy
from orders.spreadsheets.core.columns import Column, ValueType
from orders.spreadsheets.core.words import closest, folded
from orders.spreadsheets.recognition.values import BOOLEANS
from orders.tables.order_book import ORDER_BOOK

# An ERP writes 0 where it has no figure. So 0 is an empty cell in an optional field that cannot be 0.
_UNKNOWN_WHEN_ZERO = {field.name for field in OrderLine._meta.fields if field.null and getattr(field, "limits", [0])[0]}
_MAX_NAMED_FIELDS = 30

Check = Callable[[Any], Any]


class BookRow(NamedTuple):
    number: int
    values: dict[str, Any]  # only what the row gives; `alloy` is the Alloy itself
    is_valid: bool


def check_rows(
    plant: Plant, rows: Sequence[Any], numbers: Sequence[int], required: Collection[str], faults: list[Fault]
) -> list[BookRow]:
    checks = _checks(plant)
    first_seen: dict[tuple[str, str], int] = {}
    book = []
    for number, row in zip(numbers, rows, strict=True):
        if not isinstance(row, Mapping):
            faults.append(Fault(_("Each row must be an object with the order book's fields."), None, number))
            continue
        before = len(faults)
        values = _check_row(row, number, checks, required, faults)
        if "order" in values and "line" in values:
            first = first_seen.setdefault((values["order"], values["line"]), number)
            if first != number:
                message = _("Order %(order)s, line %(line)s appears twice, in rows %(first)d and %(second)d.")
                faults.append(Fault(message % (values | {"first": first, "second": number}), "line", number))
        book.append(BookRow(number, values, len(faults) == before))
    return book


def _checks(plant: Plant) -> dict[str, Check]:
    special: dict[str, Check] = {
        "customer": partial(checked, Customer._meta.get_field("name")),
        "part": partial(checked, Part._meta.get_field("code")),
        "alloy": NameLookup(Alloy, plant).find,
        "open_quantity": partial(checked, Part._meta.get_field("stock")),  # any count from 0 up
        "minutes": partial(checked_minutes, operations=NameLookup(Operation, plant)),
    }
    return {column.key: _cached(special.get(column.key) or partial(_checked, column)) for column in ORDER_BOOK.columns}


def _checked(column: Column, value: Any) -> Any:
    """The value as the model's field stores it. REST may send the words of a spreadsheet: "Aberto", "sim", "5%"."""
    if isinstance(value, str):
        if column.kind is ValueType.PERCENT:
            value = value.strip().removesuffix("%")
        elif column.kind is ValueType.BOOLEAN:
            value = BOOLEANS.get(folded(value), value)
        elif column.choices:
            value = column.choice_words.get(folded(value), value)
    return checked(OrderLine._meta.get_field(column.key), value)


def _cached(check: Check) -> Check:
    """Checks each distinct value once, since a column repeats few values many times."""
    known = lru_cache(maxsize=None, typed=True)(check)
    return lambda value: known(value) if isinstance(value, str | int | float) else check(value)


def _check_row(
    row: Mapping[str, Any], number: int, checks: Mapping[str, Check], required: Collection[str], faults: list[Fault]
) -> dict[str, Any]:
    values, unknown = {}, []
    for key, value in row.items():
        if key not in checks:
            unknown.append(key)
        elif not _is_blank(key, value):
            try:
                values[key] = checks[key](value)
            except ValidationError as error:
                faults.append(Fault(error.messages[0], key, number))
    for key in unknown[:_MAX_NAMED_FIELDS]:
        faults.append(_unknown_field(excerpt(tidy(str(key))), number))
    for key in required:
        if key not in values and _is_blank(key, row.get(key)):
            faults.append(Fault(_("This field is required."), key, number))
    if values.get("open_quantity", 0) > values.get("quantity", float("inf")):
        message = _("The open quantity, %(open_quantity)d, is more than the %(quantity)d ordered.")
        faults.append(Fault(message % values, "open_quantity", number))
    return values


def _is_blank(key: str, value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip() or (not value.isprintable() and not tidy(value) and "\x00" not in value)
    return value is None or (key in _UNKNOWN_WHEN_ZERO and value == 0 and value is not False)


@lru_cache(maxsize=100)
def _nearest_field(key: str) -> str | None:
    return closest(key, ORDER_BOOK.keys)


def _unknown_field(key: str, number: int) -> Fault:
    if other := _nearest_field(key):
        return Fault(_("The order book has no such field; did you mean “%(other)s”?") % {"other": other}, key, number)
    return Fault(_("The order book has no such field."), key, number)
