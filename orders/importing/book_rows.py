"""Checks each row of an order book by itself, before it is compared with the stored lines."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from orders.errors import Fault
from orders.importing.fields import NameLookup, OperationLookup, checked, checked_minutes, text
from orders.models import Alloy, Customer, OrderLine, Part, Plant
from orders.models.fields import LARGEST, count
from orders.spreadsheets.core.cells import excerpt, tidy
from orders.spreadsheets.core.columns import Column, ValueType
from orders.spreadsheets.core.words import closest, folded
from orders.spreadsheets.recognition.values import BOOLEANS
from orders.tables.order_book import ORDER_BOOK

# An ERP writes 0 where it has no figure. So 0 is an empty cell in an optional field that cannot be 0.
_UNKNOWN_WHEN_ZERO = {field.name for field in OrderLine._meta.fields if field.null and getattr(field, "limits", [0])[0]}
_MAX_NAMED_FIELDS = 30
_OPEN_COUNTS = ("in_progress", "to_plan", "cancelled")
_ZERO = re.compile(r"\s*0+(?:\.0+)?\s*")
_BALANCE = count("", least=-LARGEST)
_STATUS_WORDS = next(column.choice_words for column in ORDER_BOOK.columns if column.key == "status")

CLOSED = "closed"

Check = Callable[[Any], Any]


class BookRow(NamedTuple):
    number: int
    values: dict[str, Any]  # only what the row gives; `alloy` is the Alloy itself
    is_valid: bool
    faulty: frozenset[str | None] = frozenset()  # the fields that it gives wrongly
    is_read_back: bool = False  # it is a line as REST reported it
    balance_read: int | None = None  # the open quantity that was reported with it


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
        is_read_back = "to_plan" in row
        given = {key: value for key, value in row.items() if not _is_only_reported(key)} if is_read_back else row
        values = _check_row(given, number, checks, required, faults)
        if "order" in values and "line" in values:
            first = first_seen.setdefault((values["order"], values["line"]), number)
            if first != number:
                message = _("Order %(order)s, line %(line)s appears twice, in rows %(first)d and %(second)d.")
                faults.append(Fault(message % (values | {"first": first, "second": number}), "line", number))
        faulty = frozenset(fault.field for fault in faults[before:])
        book.append(
            BookRow(number, values, not faulty, faulty, is_read_back, _balance_read(row) if is_read_back else None)
        )
    return book


@lru_cache(maxsize=200)
def _is_only_reported(key: str) -> bool:
    return key not in ORDER_BOOK.keys and hasattr(OrderLine, key)


def _balance_read(row: Mapping[str, Any]) -> int | None:
    *counts, surplus = (row.get(key, 0) for key in (*_OPEN_COUNTS, "surplus"))
    return max(0, sum(counts) - surplus) if all(isinstance(each, int) for each in (*counts, surplus)) else None


def _checks(plant: Plant) -> dict[str, Check]:
    special: dict[str, Check] = {
        "customer": partial(checked, Customer._meta.get_field("name")),
        "part": partial(checked, Part._meta.get_field("code")),
        "alloy": NameLookup(Alloy, plant).find,
        "open_quantity": _checked_balance,
        "status": _checked_status,
        "minutes": partial(checked_minutes, operations=OperationLookup(plant)),
    }
    zone = ZoneInfo(plant.time_zone)
    return {
        column.key: _cached(special.get(column.key) or partial(_checked, column, zone)) for column in ORDER_BOOK.columns
    }


def _checked_balance(value: Any) -> int:
    """An ERP's balance falls below 0 when more was delivered than ordered. Nothing is open then."""
    return max(0, int(checked(_BALANCE, value)))


def _checked_status(value: Any) -> str:
    word = text(value)
    if word in (CLOSED, *OrderLine.STATES):
        return word
    meaning = _STATUS_WORDS.get(folded(word), word)
    return meaning if meaning == CLOSED else str(checked(OrderLine._meta.get_field("status"), meaning))


def _checked(column: Column, zone: ZoneInfo, value: Any) -> Any:
    """The value as the model's field stores it. REST may send the words of a spreadsheet: "Aberto", "sim", "5%"."""
    if isinstance(value, str):
        if column.kind is ValueType.PERCENT:
            value = value.strip().removesuffix("%")
        elif column.kind is ValueType.BOOLEAN:
            value = BOOLEANS.get(folded(value), value)
    return checked(OrderLine._meta.get_field(column.key), value, zone)


def _cached(check: Check) -> Check:
    """Checks each distinct value once, since a column repeats few values many times."""
    known = lru_cache(maxsize=None, typed=True)(check)
    return lambda value: known(value) if isinstance(value, str | int | float) else check(value)


def _check_row(
    row: Mapping[str, Any], number: int, checks: Mapping[str, Check], required: Collection[str], faults: list[Fault]
) -> dict[str, Any]:
    values, unknown = {}, []
    is_zeroed = _is_zeroed(row, checks["status"])
    for key, value in row.items():
        if key not in checks:
            unknown.append(key)
        elif not _is_blank(key, value) and not (is_zeroed and key in ("quantity", "open_quantity")):
            try:
                values[key] = checks[key](value)
            except ValidationError as error:
                faults.append(Fault(error.messages[0], key, number))
    if is_zeroed:
        values["status"] = OrderLine.Status.CANCELLED.value
    for key in unknown[:_MAX_NAMED_FIELDS]:
        faults.append(_unknown_field(excerpt(tidy(str(key))), number))
    for key in required:
        if key not in values and _is_blank(key, row.get(key)):
            faults.append(Fault(_("This field is required."), key, number))
    if values.get("open_quantity", 0) > values.get("quantity", float("inf")):
        message = _("The open quantity, %(open_quantity)d, is more than the %(quantity)d ordered.")
        faults.append(Fault(message % values, "open_quantity", number))
    return values


def _is_zeroed(row: Mapping[str, Any], check_status: Check) -> bool:
    """True for a cancelled or closed row whose quantity the ERP has set to 0. Its counts say nothing of deliveries."""
    quantity = row.get("quantity")
    if quantity is False or not (quantity == 0 or (isinstance(quantity, str) and _ZERO.fullmatch(quantity))):
        return False
    try:
        return check_status(row.get("status")) in (CLOSED, OrderLine.Status.CANCELLED)
    except ValidationError:
        return False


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
