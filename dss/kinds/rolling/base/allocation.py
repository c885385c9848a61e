"""Serving an item's order lines from its stock and its lots, in the order of their dates."""

from collections import deque
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple


class Need(NamedTuple):
    """A line's castings, due in a period. Its customer would take `extra` more."""

    key: str
    period: int
    castings: int
    extra: int
    partial: bool


class Shipment(NamedTuple):
    key: str
    period: int
    castings: int


@dataclass
class Allocation:
    """`stock` and `owed` are castings at the end of each period."""

    shipments: list[Shipment] = field(default_factory=list)
    stock: list[int] = field(default_factory=list)
    owed: list[int] = field(default_factory=list)


def allocate(opening: int, made: list[int], needs: list[Need], beyond: list[int]) -> Allocation:
    """Ships each need once it is due and in stock. `beyond` is, by period, what the plan sells on top of the needs."""
    found, stock, coming, sold_beyond = Allocation(), opening, deque(needs), 0
    waiting: deque[Need] = deque()
    spare = _spare(opening, made, needs)
    for period, castings in enumerate(made):
        stock += castings
        while coming and coming[0].period <= period:
            waiting.append(coming.popleft())
        stock -= _serve(waiting, stock, period, found.shipments)
        on_offer = min(beyond[period], spare[period] - sold_beyond)
        for need in needs if on_offer > 0 else ():
            if need.period == period and (sold := min(need.extra, on_offer)):
                found.shipments.append(Shipment(need.key, period, sold))
                on_offer, stock, sold_beyond = on_offer - sold, stock - sold, sold_beyond + sold
        found.stock.append(stock)
        found.owed.append(sum(need.castings for need in waiting))
    return found


def _serve(waiting: deque[Need], stock: int, period: int, shipments: list[Shipment]) -> int:
    """Returns the castings shipped. A line that may not be split keeps its turn until it can go whole."""
    left = stock
    while waiting and left and (waiting[0].partial or waiting[0].castings <= left):
        need = waiting.popleft()
        shipped = min(need.castings, left)
        shipments.append(Shipment(need.key, period, shipped))
        left -= shipped
        if shipped < need.castings:
            waiting.appendleft(need._replace(castings=need.castings - shipped))
    return stock - left


def _spare(opening: int, made: list[int], needs: list[Need]) -> list[int]:
    """By period, the castings that no need of it or of a later one counts on."""
    changes = list(made)
    for need in needs:
        changes[need.period] -= need.castings
    levels = list(accumulate(changes, initial=opening))[1:]
    return list(accumulate(reversed(levels), min))[::-1]
