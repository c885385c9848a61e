"""Warnings about an import that has no faults."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from django.utils.translation import gettext as _

from orders import formats
from orders.errors import Fault
from orders.importing.book_rows import BookRow
from orders.importing.outcome import Difference, Preview, RowChange
from orders.models import Furnace, OrderLine, Plant
from orders.models.book import metal_kg

_QUOTES_NAMED = 20


def ignored_quotes(refused_quotes: Sequence[Fault]) -> Iterator[Fault]:
    """A warning for each of the first refused quotes and one for the rest, so that they do not bury the others."""
    for fault in refused_quotes[:_QUOTES_NAMED]:
        message = _("%(reason)s The line is imported without this quote's promise.") % {"reason": fault.message}
        yield Fault(message, fault.field, fault.row)
    if rest := refused_quotes[_QUOTES_NAMED:]:
        message = _(
            "Rows from here on whose quote cannot be taken over either: %(count)d. "
            "If the column holds the ERP's own quote numbers, leave it out."
        )
        yield Fault(message % {"count": len(rest)}, rest[0].field, rest[0].row)


def unpourable(plant: Plant, rows: Sequence[RowChange]) -> Iterator[Fault]:
    """Lines whose mould no furnace can fill. They are imported all the same, and wait."""
    furnaces = [
        (furnace.capacity_kg, {alloy.pk for alloy in furnace.alloys.all()})
        for furnace in Furnace.objects.filter(plant=plant).prefetch_related("alloys")
    ]
    for row, line, _differences in rows if furnaces else ():
        if not line.to_plan:
            continue
        largest_kg = max((kg for kg, alloys in furnaces if not alloys or line.alloy_id in alloys), default=None)
        mould_kg = metal_kg(line.poured_kg, line.net_kg, line.alloy.yield_pct) * line.pieces_per_mould
        if largest_kg is None:
            yield Fault(_("No furnace melts %(alloy)s.") % {"alloy": line.alloy}, "alloy", row)
        elif mould_kg > largest_kg * (1 + 1e-6):
            message = _("No furnace can fill this mould: it takes %(mould)s, and the largest holds %(largest)s.")
            figures = {"mould": formats.weight(mould_kg, up=True), "largest": formats.weight(largest_kg)}
            yield Fault(message % figures, "poured_kg", row)


def lighter_than_net(rows: Sequence[RowChange]) -> Iterator[Fault]:
    """Lines or parts that pour less metal than the finished casting has, as when tonnes are sent for kilograms."""
    for row, casting, _differences in rows:
        if casting.poured_kg and casting.net_kg and casting.poured_kg < casting.net_kg * (1 - 1e-6):
            message = _("The poured weight, %(poured)s, is less than the net weight, %(net)s. Check their units.")
            weights = {"poured": formats.weight(casting.poured_kg), "net": formats.weight(casting.net_kg, up=True)}
            yield Fault(message % weights, "poured_kg", row)


def possible_doubles(preview: Preview, unnumbered_rows: Collection[int], *, complete: bool) -> Iterator[Fault]:
    """New lines that may only be stored ones in another form, where the rows leave that open."""
    lacking = {(line.order, line.part.code): line for line in preview.missing}
    for row, line, _differences in preview.created if lacking else ():
        other = lacking.get((line.order, line.part.code))
        if other and line.to_plan and (complete or row in unnumbered_rows or other.numbered_here):
            message = _(
                "This is a new line, beside the open line %(line)s of the same part, due on %(due)s. "
                "If it replaces that line, cancel that one."
            )
            yield Fault(message % {"line": other, "due": formats.day(other.due)}, "line", row)


def respelled(rows: Iterable[BookRow], spellings: Mapping[str, str]) -> Iterator[Fault]:
    for new, row in {row.values["order"]: row for row in rows if row.values["order"] in spellings}.items():
        message = _("Order %(new)s is read as the stored order %(stored)s, which has the same part.")
        yield Fault(message % {"new": new, "stored": spellings[new]}, "order", row.number)


def likely_mistakes(preview: Preview, stored: Sequence[OrderLine], rows_with_status: set[int]) -> Iterator[Fault]:
    orders = {line.order for line in stored}
    without_zeros = {order.lstrip("0"): order for order in orders}
    for row, line, _differences in preview.created:
        if line.order not in orders and (twin := without_zeros.get(line.order.lstrip("0"))):
            message = _("Order %(new)s is new, but %(stored)s exists. A spreadsheet may have dropped its zeros.")
            yield Fault(message % {"new": line.order, "stored": twin}, "order", row)
    for row, line, differences in preview.updated + preview.unchanged:
        if line.status == OrderLine.Status.CANCELLED and row not in rows_with_status:
            yield Fault(_("This line was cancelled here, and stays so. A status of open reopens it."), "status", row)
        changed = {difference.field for difference in differences}
        if _only_quantity_rises(differences):
            message = _(
                "The quantity rises but the open quantity does not, so the extra castings count as delivered. "
                "If they are still to be made, raise the open quantity too."
            )
            yield Fault(message, "open_quantity", row)
        if line.in_progress and (changed & {"part", "alloy"} or (changed & {"quantity"} and line.surplus)):
            message = _("This line changes while castings of it are in progress (%(count)d).")
            yield Fault(message % {"count": line.in_progress}, None, row)


def _only_quantity_rises(differences: Sequence[Difference]) -> bool:
    """True if the quantity rises and the open quantity does not, as when an export is edited by hand."""
    by_field = {name: (before, after) for name, before, after in differences}
    if not {"quantity", "open_quantity"} <= by_field.keys():
        return False
    (ordered_before, ordered), (open_before, still_open) = by_field["quantity"], by_field["open_quantity"]
    return bool(ordered > ordered_before and still_open == open_before)
