"""Returns, and the lines on which the ERP's balance and ours differ."""

from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import F, QuerySet, Sum
from django.db.models.functions import Least
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.models import StockOffset
from dss.releases.ledger import Ledger
from dss.releases.movements import article_of
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import Alloy, OrderLine, Part, Plant, Return
from orders.services.following import catch_up
from orders.services.writing import Change, changing, changing_if_needed

CAUSES = {
    "not_shipped": gettext_lazy("A close delivered castings that the ERP does not show as shipped."),
    "return": gettext_lazy("A return is recorded here that the ERP's balance does not show."),
}


class UnsettledCount(NamedTuple):
    part: Part
    alloy: Alloy
    figure: int
    accounted_for: int


def differing_lines(plant: Plant) -> QuerySet[OrderLine]:
    """A shipment that the ERP reports is taken in at once, so every difference has one of the `CAUSES`."""
    lines = OrderLine.objects.filter(plant=plant, has_balance=True).exclude(status=OrderLine.Status.CANCELLED)
    counted = lines.alias(here=Least("delivered", "quantity"), there=Least("erp_delivered", "quantity"))
    return counted.exclude(here=F("there")).select_related("customer", "part", "alloy").order_by("due", "pk")


def cause_of(line: OrderLine) -> str:
    return "not_shipped" if line.open_quantity < line.erp_balance else "return"


def unsettled_counts(plant: Plant) -> list[UnsettledCount]:
    """The stock figures that hold castings which a cycle or a delivery accounts for."""
    offsets = StockOffset.objects.filter(part__plant=plant, castings__gt=0).select_related("part", "alloy")
    rows = {(row.part_id, row.alloy_id): row for row in offsets.order_by("part__code")}
    accounts = Ledger(plant, rows).accounts
    return [
        UnsettledCount(row.part, row.alloy, accounts[article].stock.figure, accounts[article].counted_early)
        for article, row in rows.items()
        if accounts[article].counted_early > 0
    ]


def find_line(plant: Plant, order: str, line: str) -> OrderLine:
    """An order of one line needs no `line`."""
    lines = OrderLine.objects.filter(plant=plant, order=order)
    found = list((lines.filter(line=line) if line else lines)[:2])
    if not found:
        raise InvalidDataError(Fault(_("The order book has no such line."), "order"))
    if len(found) > 1:
        raise InvalidDataError(Fault(_("Order %(order)s has several lines. Say which.") % {"order": order}, "line"))
    return found[0]


def adopt_balance(line: OrderLine, user: User | None) -> OrderLine:
    """Make the ERP's balance ours. Castings that a close delivered beyond it are planned again; no stock moves."""
    with changing_if_needed(line.plant, user) as (change, written):
        line.refresh_from_db()
        if not line.has_balance:
            raise ConflictError(_("The ERP has sent no balance for %(line)s.") % {"line": line})
        if line.open_quantity != line.erp_balance:
            line.delivered, line.unmatched_returns = line.erp_delivered, 0
            _book(change, line, 0)
            written.append(line)
    return line


def record_return(
    line: OrderLine, user: User | None, castings: int, *, replace: bool = True, to_stock: bool = False, reason: str = ""
) -> Return:
    """The ERP's balance may show the same return, before or after. It reopens the line once."""
    with changing(line.plant, user) as change:
        line.refresh_from_db()
        kept_closed = line.returns.filter(replace=False).aggregate(all=Sum("castings"))["all"] or 0
        if castings > (most := max(0, line.delivered + max(0, -line.unmatched_returns) - kept_closed)):
            sentence = _("The customer has only %(most)d castings of %(line)s to return.")
            raise InvalidDataError(Fault(sentence % {"most": most, "line": line}, "castings"))
        fields = {"castings": castings, "replace": replace, "to_stock": to_stock, "reason": reason.strip()}
        change.save(record := Return(plant=change.plant, line=line, day=change.plant.today(), **fields))
        _move(change, record, castings)
    return record


def take_back_return(plant: Plant, user: User | None, pk: int) -> None:
    """Undo a mistaken record."""
    with changing(plant, user) as change:
        record = Return.objects.filter(plant=plant, pk=pk).select_related("line").first()
        if record is None:
            raise ConflictError(_("This return has already been taken back."))
        _move(change, record, -record.castings)
        change.delete(record)


def _move(change: Change, record: Return, castings: int) -> None:
    if record.replace:
        record.line.take_return(castings)
    _book(change, record.line, castings if record.to_stock else 0)


def _book(change: Change, line: OrderLine, to_stock: int) -> None:
    returned = article_of(line)
    followed = catch_up(line, change.plant.kind) if line.open_quantity else set()
    change.alone.update_all([line], ["delivered", "unmatched_returns", *followed])
    ledger = Ledger(change.plant, {returned, article_of(line)})
    ledger.accounts[returned].add(to_stock)
    ledger.store(change)
    line.refresh_from_db()
