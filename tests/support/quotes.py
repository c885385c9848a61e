"""Quotes in the tiny plant, with dates counted in cycles from the next one to plan."""

from datetime import timedelta

from dss.core.cycles import next_cycle
from dss.delivery.quotes import accept_quote, give_quote
from orders import clock
from orders.calendar import Calendar
from orders.importing.order_lines import apply
from orders.models import OrderLine
from orders.services.editing import save_settings


def row(quantity=1, **fields):
    return {"part": "NEW", "alloy": "WCB", "poured_kg": 100, "quantity": quantity} | fields


def delivery(plant, ahead):
    return Calendar.of(plant).delivery(next_cycle(plant) + ahead)


def quoted(plant, quantity=1, **fields):
    """The one line of a new quote."""
    return give_quote(plant, None, [row(quantity, **fields)]).lines.get()


def accepted(plant, quantity=1, **fields):
    return accept_quote(give_quote(plant, None, [row(quantity, **fields)]), None)


def order(plant, number, quote, quantity=1, **fields):
    fields = {"order": number, "line": "1", "due": delivery(plant, 20), "quote": str(quote)} | fields
    apply(plant, [row(quantity, **fields)], None)
    return OrderLine.objects.get(plant=plant, order=number)


def promised(plant, number, quantity=1, **fields):
    """An order line that has taken over a quote."""
    fields = {"part": f"P-{number}"} | fields
    return order(plant, number, accepted(plant, quantity, **fields), quantity, **fields)


def set_margin(plant, percent):
    save_settings(plant, None, {"quote_margin_pct": percent})


def days_later(days):
    return clock.set_to(clock.now() + timedelta(days=days))
