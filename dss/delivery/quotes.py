"""Giving, accepting and cancelling quotes. An accepted quote holds the capacity that its dates need."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Prefetch, Q, QuerySet
from django.utils.translation import gettext as _

from dss.core.answers import Answer
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.sentences import say
from dss.core.ship_together import asked_together, quoted_together
from dss.models import CallOff, Quote, QuoteLine
from dss.models.quotes import QUOTED_FIELDS
from orders import formats
from orders.calendar import Calendar
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.importing.order_lines import draft_lines
from orders.models import Alloy, OrderLine, Part, Plant, PlantRecord
from orders.services.deleting import still_used
from orders.services.writing import changing_if_needed, stamping

MOST_LINES = 200
OFFERS_KEPT = timedelta(days=180)


def with_lines(quotes: QuerySet[Quote]) -> QuerySet[Quote]:
    lines = QuoteLine.objects.select_related("alloy", "order_line").prefetch_related(
        Prefetch("call_offs", CallOff.objects.select_related("line"))
    )
    return quotes.select_related("plant").prefetch_related(Prefetch("lines", lines))


def give_quote(plant: Plant, user: User | None, rows: Sequence[Any]) -> Quote:
    """Date these order book rows. Nothing is ordered or held, and the plant's data stays as it is."""
    if isinstance(rows, list) and not 1 <= len(rows) <= MOST_LINES:
        raise InvalidDataError(Fault(_("A quote has from 1 to %(most)d lines.") % {"most": MOST_LINES}))
    plant.refresh_from_db()
    lines = draft_lines(plant, rows)
    for line in lines:
        line.status, line.delivered = OrderLine.Status.OPEN, 0
    cycle = next_cycle(plant)
    answers = _answers(plant, cycle, lines)
    with stamping(plant) as at:
        Quote.objects.filter(plant=plant, accepted_at=None, expires__lt=plant.today() - OFFERS_KEPT).delete()
        quote = Quote.objects.create(
            plant=plant,
            customer=next((line.customer.name for line in lines if line.customer), ""),
            cycle=cycle,
            revision=plant.revision,
            margin_pct=plant.quote_margin_pct,
            expires=last_valid_day(plant),
            created_by=user,
            created_at=at,
            updated_at=at,
        )
        numbered = enumerate(zip(lines, answers, strict=True), start=1)
        QuoteLine.objects.bulk_create(_quote_line(quote, position, *pair) for position, pair in numbered)
    return quote


def accept_quote(quote: Quote, user: User | None) -> Quote:
    """Turn the quote's dates into promises. Accepting it again changes nothing.

    The dates are worked out anew under the plant's lock, so of two quotes for the same capacity the second fails.
    """
    with changing_if_needed(quote.plant, user) as (change, written):
        quote, plant = _read_anew(quote), change.plant
        if quote.state != "ordered":
            require_in_force(quote)
        if quote.accepted_at is None:
            _require_dates(quote)
            # Taking the lock has raised the revision by one.
            if (plant.revision - 1, next_cycle(plant)) != (quote.revision, quote.cycle):
                _book_again(quote, plant)
            quote.accepted_at, quote.accepted_by, quote.expires = change.at, user, last_valid_day(plant)
            quote.updated_at = change.at
            quote.save()
            written.append(quote)
    return quote


def cancel_quote(quote: Quote, user: User | None) -> Quote:
    """Free the capacity that the quote holds. Order lines that have taken over a promise keep it."""
    with changing_if_needed(quote.plant, user) as (change, written):
        quote = _read_anew(quote)
        if quote.state == "ordered":
            raise ConflictError(_("Quote %(quote)s has been ordered. Cancel its order lines.") % {"quote": quote})
        if quote.cancelled_at is None:
            quote.cancelled_at = quote.updated_at = change.at
            quote.save()
            written.append(quote)
    return quote


def require_in_force(quote: Quote) -> None:
    names = {"quote": quote, "day": formats.day(quote.expires)}
    if quote.cancelled_at:
        raise ConflictError(_("Quote %(quote)s was cancelled. Ask for a new quote.") % names)
    if quote.expires < quote.plant.today():
        raise ConflictError(_("Quote %(quote)s expired on %(day)s. Ask for a new quote.") % names)


def keep_quoted(record: PlantRecord) -> None:
    """Before a row is deleted: keep a part whose capacity a quote holds, and drop an alloy's lapsed, unused quotes."""
    if isinstance(record, Part):
        if held := list(QuoteLine.objects.holding(record.plant).filter(part=record.code).select_related("quote")):
            raise still_used(record, [line.quote for line in held])
    elif isinstance(record, Alloy):
        lapsed = Q(cancelled_at__isnull=False) | Q(expires__lt=record.plant.today())
        Quote.objects.filter(lapsed, lines__alloy=record).exclude(lines__called_off__gt=0).delete()


def _read_anew(quote: Quote) -> Quote:
    fresh = with_lines(Quote.objects.all()).get(pk=quote.pk)
    fresh.plant = quote.plant
    return fresh


def _require_dates(quote: Quote) -> None:
    for line in quote.lines.all():
        if line.delivery is None:
            names = {"line": line.position, "reason": " ".join(map(say, line.reasons))}
            raise ConflictError(_("Line %(line)d has no date to promise. %(reason)s") % names)


def _book_again(quote: Quote, plant: Plant) -> None:
    """Work out the quote's dates again, and refuse if one is now later. Unchanged dates get the new booking."""
    lines = list(quote.lines.all())
    answers = _answers(plant, next_cycle(plant), [_as_asked(line) for line in lines])
    for line, answer in zip(lines, answers, strict=True):
        names = {"line": line.position, "quoted": formats.day(line.delivery), "now": formats.day(answer.delivery)}
        if answer.delivery is None:
            raise ConflictError(_("Line %(line)d can no longer be made. Ask for a new quote.") % names)
        if line.delivery and answer.delivery > line.delivery:
            sentence = _("The date of line %(line)d, %(quoted)s, no longer holds: it is now %(now)s. Quote it again.")
            raise ConflictError(sentence % names)
        if answer.delivery == line.delivery:
            for name, value in _fields(answer).items():
                setattr(line, name, value)
            line.save()


def _as_asked(line: QuoteLine) -> OrderLine:
    asked = line.as_order_line()
    asked.due, asked.promised = line.due, None  # type: ignore[assignment]
    return asked


def _answers(plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
    """In every kind of plant, a line that can be delivered by the date that was asked for is promised that date."""
    lines, week = asked_together(lines), Calendar.of(plant).week
    answers = [
        replace(answer, delivery=max(answer.delivery, week.delivery_by(line.due)))
        if answer.delivery and line.due
        else answer
        for line, answer in zip(lines, kind_of(plant).dates.quote(plant, cycle, lines), strict=True)
    ]
    return quoted_together(lines, answers)


def last_valid_day(plant: Plant) -> date:
    return plant.today() + timedelta(days=plant.quote_valid_days)


def _quote_line(quote: Quote, position: int, line: OrderLine, answer: Answer) -> QuoteLine:
    return QuoteLine(
        quote=quote,
        position=position,
        part=line.part.code,
        **{name: getattr(line, name) for name in (*QUOTED_FIELDS, "order", "line", "due")},
        **_fields(answer),
    )


def _fields(answer: Answer) -> dict[str, Any]:
    return vars(answer) | {"reasons": [reason.as_json() for reason in answer.reasons]}
