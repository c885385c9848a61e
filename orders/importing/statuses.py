"""What a row means by a status that no line stores: `closed`, and the later states that REST reports."""

from orders.importing.book_rows import CLOSED, BookRow
from orders.models import OrderLine

CANCELLED = OrderLine.Status.CANCELLED.value


def is_finished(row: BookRow) -> bool:
    """True if the row asks for nothing to be made."""
    return row.values.get("status") in (CANCELLED, CLOSED, "delivered") or row.values.get("open_quantity") == 0


def with_stored_status(row: BookRow, line: OrderLine | None) -> BookRow:
    """The row with a status that a line can store, or none, and the balance that its own status implies.

    `line` is the stored line, if there is one. It is given the balance to go back to, should it be reopened.
    """
    status, balance = row.values.get("status"), row.values.get("open_quantity")
    if status is None and balance is None:
        return row
    values = dict(row.values)
    is_reported = status == "in_progress" or (status == "delivered" and line is not None and row.is_read_back)
    if is_reported or (status == "delivered" and line is not None and line.state == status and not balance):
        del values["status"]
    elif status in (CLOSED, "delivered"):
        del values["status"]
        if balance and status == CLOSED:  # closed short, so that the rest was never delivered
            values["status"] = CANCELLED
        elif balance is None and (line is None or line.status != CANCELLED):
            values["open_quantity"] = 0
            if line is not None and line.erp_balance:
                line.closed_balance = line.erp_balance
    elif line is not None and line.closed_balance is not None and (status != CANCELLED or balance is not None):
        values.setdefault("open_quantity", min(line.closed_balance, values.get("quantity", line.quantity)))
        line.closed_balance = None
    if line is not None and row.is_read_back and balance in (row.balance_read, line.open_quantity):
        values.pop("open_quantity", None)  # it is Fornada's own count, not news from the ERP
    return row._replace(values=values)
