"""Adding, changing and cancelling one order line, by the same rules as a whole order book."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.errors import ConflictError, Fault, InvalidDataError
from orders.importing import order_lines
from orders.models import OrderLine, Plant
from orders.writing import changing

CAN_BE_EMPTIED = ("customer", "description", "max_quantity", "poured_kg", "net_kg", "unit_price", "unit_cost", "ready")


def add_line(plant: Plant, user: User | None, row: Mapping[str, Any]) -> OrderLine:
    with changing(plant, user):
        planned = order_lines.preview(plant, [row])
        if not planned.created:
            stored = (planned.updated + planned.unchanged)[0].record
            raise ConflictError(_("Line %(line)s exists already. Change it instead.") % {"line": stored})
        order_lines.apply(plant, [row], user)
        new = planned.created[0].record
        return OrderLine.objects.get(plant=plant, order=new.order, line=new.line)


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
        order_lines.apply(line.plant, [row], user)
        line.refresh_from_db()
        emptied = [
            name
            for name in CAN_BE_EMPTIED
            if values.get(name, 0) in (None, "") and getattr(line, name) not in (None, "")
        ]
        dropped = line.minutes.keys() - (values["minutes"] or {}).keys() if "minutes" in values else set()
        if emptied or dropped:
            for name in emptied:
                setattr(line, name, "" if name == "description" else None)
            line.minutes = {code: minutes for code, minutes in line.minutes.items() if code not in dropped}
            change.save(line)
        return line


def cancel_line(line: OrderLine, user: User | None) -> OrderLine:
    return change_line(line, user, {"status": OrderLine.Status.CANCELLED.value})
