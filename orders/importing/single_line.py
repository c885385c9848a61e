"""Adding, changing and cancelling one order line, by the same rules as a whole order book."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.errors import ConflictError, Fault, InvalidDataError
from orders.importing import order_lines
from orders.models import OrderLine, Plant
from orders.services.writing import changing
from orders.tables.order_book import ORDER_BOOK

# The empty value of each column that may be emptied.
EMPTY = {
    field.name: None if field.null else field.get_default()
    for field in OrderLine._meta.fields
    if field.blank and field.name in ORDER_BOOK.keys and field.name != "minutes"
}


def add_line(plant: Plant, user: User | None, row: Mapping[str, Any]) -> OrderLine:
    with changing(plant, user):
        line, is_new = order_lines.apply_one(plant, row, user)
        if not is_new:  # which also takes back what the row changed
            raise ConflictError(_("Line %(line)s exists already. Change it instead.") % {"line": line})
        return line


def change_line(line: OrderLine, user: User | None, values: Mapping[str, Any]) -> OrderLine:
    """Set only these columns. Unlike an empty cell in an import, None empties one, and `minutes` replaces them all."""
    with changing(line.plant, user) as change:
        line.refresh_from_db()
        for name in ("order", "line"):
            if values.get(name, getattr(line, name)) != getattr(line, name):
                message = _("The order and line numbers cannot change. Cancel this line and add another.")
                raise InvalidDataError(Fault(message, name))
        known = {
            "order": line.order,
            "line": line.line,
            "part": line.part.code,
            "quantity": line.quantity,
            "due": line.due,
        }
        row = known | dict(values)
        if row.get("status") in ("in_progress", "delivered"):
            del row["status"]
        order_lines.apply_one(line.plant, row, user)
        line.refresh_from_db()
        emptied = [
            name for name, empty in EMPTY.items() if values.get(name, 0) in (None, "") and getattr(line, name) != empty
        ]
        dropped = line.minutes.keys() - (values["minutes"] or {}).keys() if "minutes" in values else set()
        if emptied or dropped:
            for name in emptied:
                setattr(line, name, EMPTY[name])
            line.minutes = {code: minutes for code, minutes in line.minutes.items() if code not in dropped}
            change.save(line)
        return line


def cancel_line(line: OrderLine, user: User | None) -> OrderLine:
    return change_line(line, user, {"status": OrderLine.Status.CANCELLED.value})
