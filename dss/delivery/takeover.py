"""An order line that names an accepted quote takes over one of its lines: the promise, and the capacity held for it."""

import re
from typing import Any

from django.utils.translation import gettext as _

from dss.delivery.quotes import require_in_force, with_lines
from dss.models import Quote, QuoteLine
from orders import formats
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import OrderLine, Plant
from orders.models.book import metal_kg
from orders.services import bulk
from orders.services.promises import Rows
from orders.services.writing import Change

REFERENCE = re.compile(r"(?:Q-?)?(\d{1,18})", re.ASCII | re.IGNORECASE)
# A weight is often an estimate when it is quoted.
HEAVIER_BY_AT_MOST = 1.1


def take_over(plant: Plant, rows: Rows, change: Change | None) -> None:
    """Does the work of `orders.services.promises.follow_quotes`."""
    taken = QuoteLine.objects.filter(quote__plant=plant).exclude(order_line=None)
    quote_of = dict(taken.values_list("order_line", "quote"))
    moving = [(row, line) for row, line in rows if line.pk not in quote_of or quote_of[line.pk] != _number(line)]
    if not moving:
        return
    given_up = {line.pk for _row, line in moving if line.pk in quote_of}
    matches = _matches(plant, moving, given_up)
    if change is not None:
        QuoteLine.objects.filter(order_line__in=given_up).update(order_line=None)
        for line, quoted in matches:
            line.promised = quoted.delivery if quoted else None
            if quoted:
                quoted.order_line = line
        if claimed := [quoted for _line, quoted in matches if quoted]:
            bulk.update_rows(claimed, ["order_line"])
        change.update_all([line for line, _quoted in matches], ["promised"])


def _matches(plant: Plant, rows: Rows, given_up: set[int]) -> list[tuple[OrderLine, QuoteLine | None]]:
    quotes = with_lines(Quote.objects.filter(plant=plant)).in_bulk({_number(line) or 0 for _row, line in rows})
    takers = {
        quoted: quoted.order_line
        for quote in quotes.values()
        for quoted in quote.lines.all()
        if quoted.order_line and quoted.order_line_id not in given_up
    }
    matches, faults = [], []
    for row, line in rows:
        try:
            quoted = _match(line, quotes.get(_number(line)), takers) if line.quote else None
        except ConflictError as error:
            faults.append(Fault(str(error), "quote", row))
            continue
        matches.append((line, quoted))
        if quoted:
            takers[quoted] = line
    if faults:
        raise InvalidDataError(*faults)
    return matches


def _match(line: OrderLine, quote: Quote | None, takers: dict[QuoteLine, OrderLine]) -> QuoteLine:
    names: dict[str, Any] = {"quote": quote or line.quote, "part": line.part.code}
    if quote is None:
        raise ConflictError(_("This plant has no quote “%(quote)s”. Correct it, or leave it out.") % names)
    require_in_force(quote)
    if quote.accepted_at is None:
        raise ConflictError(_("Quote %(quote)s has not been accepted. Accept it first, or leave it out.") % names)
    same_part = [quoted for quoted in quote.lines.all() if quoted.part == line.part.code]
    if not same_part:
        raise ConflictError(_("Quote %(quote)s has no line for part %(part)s.") % names)
    free = [quoted for quoted in same_part if quoted not in takers]
    if not free:
        names["taker"] = takers[same_part[0]]
        raise ConflictError(_("Part %(part)s of quote %(quote)s is already used by order line %(taker)s.") % names)
    covering = [quoted for quoted in free if _covers(quoted, line)]
    if not covering:
        names |= {"count": free[0].quantity, "alloy": free[0].alloy, "kg": formats.number(_casting_kg(free[0]), 1)}
        sentence = _("Quote %(quote)s does not cover this line: it is for %(count)d × %(kg)s kg in %(alloy)s.")
        raise ConflictError(sentence % names)
    return min(covering, key=lambda quoted: _distance(quoted, line))


def _distance(quoted: QuoteLine, line: OrderLine) -> tuple[bool, bool, int, int]:
    """Call-offs of one part differ only in their dates, and each must get its own."""
    days = min(abs((day - line.due).days) for day in (quoted.due, quoted.delivery) if day)
    return (quoted.order, quoted.line) != (line.order, line.line), days > 0, quoted.quantity, days


def _covers(quoted: QuoteLine, line: OrderLine) -> bool:
    no_heavier = _casting_kg(line) <= _casting_kg(quoted) * HEAVIER_BY_AT_MOST
    return quoted.alloy_id == line.alloy_id and line.quantity <= quoted.quantity and no_heavier


def _casting_kg(line: OrderLine | QuoteLine) -> float:
    return metal_kg(line.poured_kg, line.net_kg, line.alloy.yield_pct)


def _number(line: OrderLine) -> int | None:
    match = REFERENCE.fullmatch(line.quote.strip())
    return int(match[1]) if match else None
