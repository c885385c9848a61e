"""An order line that names an accepted quote calls off some of a quoted line, with its promise and its capacity.

From then on the promise follows the order.
"""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _

from dss.delivery.quotes import last_valid_day, require_in_force, with_lines
from dss.models import CallOff, Quote, QuoteLine
from orders import formats
from orders.calendar import Calendar
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import OrderLine, Plant
from orders.models.book import metal_kg
from orders.services.promises import Rows
from orders.services.writing import Change

REFERENCE = re.compile(r"(?:Q-?)?(\d{1,18})", re.ASCII | re.IGNORECASE)
# A weight is often an estimate when it is quoted.
HEAVIER_BY_AT_MOST = 1.1
NAMES_SHOWN = 3
TERMS = ("castings", "due", "delivery", "earliest", "order_by")


def take_over(plant: Plant, rows: Rows, change: Change | None) -> list[Fault]:
    """Does the work of `orders.services.promises.follow_quotes`."""
    quote_of = dict(CallOff.objects.filter(quoted__quote__plant=plant).values_list("line", "quoted__quote"))
    rows = [(row, line) for row, line in rows if line.quote or line.promised or line.pk in quote_of]
    if not rows:
        return []
    numbers = {number for _row, line in rows for number in (_number(line), quote_of.get(line.pk)) if number}
    book = _CallOffs(plant, with_lines(Quote.objects.filter(plant=plant)).in_bulk(numbers))
    kept = [book.keep(line) for _row, line in rows]
    promises, lost, refused = [], [], []
    for (row, line), call_off in zip(rows, kept, strict=True):
        try:
            call_off = call_off or (book.add(line) if line.quote else None)
        except ConflictError as error:
            refused.append(Fault(str(error), "quote", row))
            continue
        loss = call_off and book.follow(call_off)
        promises.append((line, call_off.delivery if call_off and not loss else None))
        if loss:
            lost.append(Fault(loss.reason, loss.field, row))
    if refused:
        raise InvalidDataError(*refused)
    if change is not None:
        book.store(change)
        changed = [(line, day) for line, day in promises if line.promised != day]
        for line, day in changed:
            line.promised = day
        change.alone.update_all([line for line, _day in changed], ["promised"])
    return lost


@dataclass(frozen=True)
class _Loss:
    field: str
    reason: str


class _CallOffs:
    """The call-offs of some quotes, changed in memory."""

    def __init__(self, plant: Plant, quotes: dict[int, Quote]) -> None:
        self.plant, self.quotes = plant, quotes
        self.of = {quoted: list(quoted.call_offs.all()) for quote in quotes.values() for quoted in quote.lines.all()}
        self.by_line = {each.line_id: each for call_offs in self.of.values() for each in call_offs}
        self.before = {quoted: _terms(call_offs) for quoted, call_offs in self.of.items()}

    def keep(self, line: OrderLine) -> CallOff | None:
        """The line's call-off, if it still names that quote. What it no longer orders goes back to the quote."""
        if (call_off := self.by_line.get(line.pk)) is None:
            return None
        if call_off.quoted.quote_id != _number(line):
            self.of[call_off.quoted].remove(call_off)
            return None
        call_off.line, call_off.castings = line, min(call_off.castings, line.quantity)
        return call_off

    def add(self, line: OrderLine) -> CallOff:
        quoted = self._match(line, self.quotes.get(_number(line) or 0))
        promised = quoted.delivery or line.due  # Every line of an accepted quote has a date.
        call_off = CallOff(quoted=quoted, line=line, castings=line.quantity, due=line.due, delivery=promised)
        self.of[quoted].append(call_off)
        return call_off

    def follow(self, call_off: CallOff) -> _Loss | None:
        """Bring it into line with its order. A lost promise comes back if the order is changed back."""
        if loss := self._uncovered(call_off):
            call_off.earliest = call_off.order_by = None
            return loss
        line, quoted = call_off.line, call_off.quoted
        call_off.castings = line.quantity
        if line.due > call_off.due:
            call_off.due = line.due
            call_off.delivery = max(call_off.delivery, Calendar.of(self.plant).week.delivery_by(line.due))
        put_off = (call_off.delivery - (quoted.delivery or call_off.delivery)).days
        moved = timedelta(days=put_off - put_off % self.plant.period_days)
        call_off.earliest = quoted.earliest and quoted.earliest + moved
        call_off.order_by = quoted.order_by and quoted.order_by + moved
        return None

    def store(self, change: Change) -> None:
        changed = [quoted for quoted, call_offs in self.of.items() if _terms(call_offs) != self.before[quoted]]
        QuoteLine.objects.filter(pk__in=[quoted.pk for quoted in changed]).update(order_line=None)
        CallOff.objects.filter(quoted__in=changed).delete()
        for quoted in changed:
            call_offs, quote = self.of[quoted], quoted.quote
            called_off = sum(each.castings for each in call_offs)
            if called_off > quoted.called_off and _is_in_force(quote):
                quote.expires = max(quote.expires, last_valid_day(self.plant))
            quoted.called_off, quoted.order_line = called_off, call_offs[0].line if call_offs else None
            quote.updated_at = change.at
            CallOff.objects.bulk_create(call_offs)
            quoted.save(update_fields=["called_off", "order_line"])
            quote.save(update_fields=["expires", "updated_at"])

    def _takers(self, quoted: QuoteLine) -> list[CallOff]:
        """A cancelled line leaves its castings to the line that replaces it."""
        return [each for each in self.of[quoted] if each.line.status != OrderLine.Status.CANCELLED]

    def _left(self, quoted: QuoteLine, beside: CallOff | None = None) -> int:
        return max(0, quoted.quantity - sum(each.castings for each in self._takers(quoted) if each is not beside))

    def _uncovered(self, call_off: CallOff) -> _Loss | None:
        line, quoted = call_off.line, call_off.quoted
        most = self._left(quoted, beside=call_off)
        if not _is_in_force(quoted.quote):
            most = min(most, call_off.castings)
        if line.status == OrderLine.Status.CANCELLED:
            most = call_off.castings
        names = {"line": line, "quote": quoted.quote, "most": most, "part": quoted.part, "alloy": quoted.alloy}
        if (line.part.code, line.alloy_id) != (quoted.part, quoted.alloy_id):
            sentence = _("%(line)s has no promised date now: quote %(quote)s is for %(part)s in %(alloy)s.")
            return _Loss("alloy" if line.part.code == quoted.part else "part", sentence % names)
        if line.quantity > most:
            sentence = _(
                "%(line)s has no promised date now: quote %(quote)s covers only %(most)d of its castings. "
                "Quote it again, or put the extra castings on a line of their own."
            )
            return _Loss("quantity", sentence % names)
        if call_off.delivery != quoted.delivery and line.due < call_off.delivery:
            sentence = _("%(line)s has no promised date now: it was put off, and gave up its capacity. Quote it again.")
            return _Loss("due", sentence % names)
        return None

    def _match(self, line: OrderLine, quote: Quote | None) -> QuoteLine:
        names: dict[str, Any] = {"quote": quote or line.quote, "part": line.part.code}
        if quote is None:
            raise ConflictError(_("This plant has no quote “%(quote)s”. Correct it, or leave it out.") % names)
        require_in_force(quote)
        if quote.accepted_at is None:
            raise ConflictError(_("Quote %(quote)s has not been accepted. Accept it first, or leave it out.") % names)
        same_part = [quoted for quoted in quote.lines.all() if quoted.part == line.part.code]
        if not same_part:
            raise ConflictError(_("Quote %(quote)s has no line for part %(part)s.") % names)
        free = {quoted: left for quoted in same_part if (left := self._left(quoted))}
        if not free:
            names["taker"] = formats.first_few([each.line for each in self._takers(same_part[0])], NAMES_SHOWN)
            raise ConflictError(_("Part %(part)s of quote %(quote)s is already used by order line %(taker)s.") % names)
        covering = [quoted for quoted, left in free.items() if line.quantity <= left and _is_like(quoted, line)]
        if not covering:
            first, left = next(iter(free.items()))
            names |= {"count": left, "alloy": first.alloy, "weight": formats.weight(_casting_kg(first))}
            sentence = _("Quote %(quote)s does not cover this line: it has %(count)d × %(weight)s in %(alloy)s left.")
            raise ConflictError(sentence % names)
        return min(covering, key=lambda quoted: _distance(quoted, free[quoted], line))


def _terms(call_offs: list[CallOff]) -> list[tuple[object, ...]]:
    return [(each.line_id, *(getattr(each, name) for name in TERMS)) for each in call_offs]


def _is_in_force(quote: Quote) -> bool:
    return quote.cancelled_at is None and quote.expires >= quote.plant.today()


def _distance(quoted: QuoteLine, left: int, line: OrderLine) -> tuple[bool, bool, int, int]:
    """Quoted lines of one part may differ only in their dates, and each order line must get its own."""
    days = min(abs((day - line.due).days) for day in (quoted.due, quoted.delivery) if day)
    return (quoted.order, quoted.line) != (line.order, line.line), days > 0, left, days


def _is_like(quoted: QuoteLine, line: OrderLine) -> bool:
    return quoted.alloy_id == line.alloy_id and _casting_kg(line) <= _casting_kg(quoted) * HEAVIER_BY_AT_MOST


def _casting_kg(line: OrderLine | QuoteLine) -> float:
    return metal_kg(line.poured_kg, line.net_kg, line.alloy.yield_pct)


def _number(line: OrderLine) -> int | None:
    match = REFERENCE.fullmatch(line.quote.strip())
    return int(match[1]) if match else None
