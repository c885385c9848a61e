"""Order lines as the shop sees them: moulds, kilograms, minutes and money."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import lru_cache
from operator import attrgetter
from typing import Any, cast

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from dss.core.packed_rows import PackedRows
from dss.core.snapshot import LineFacts
from dss.kinds.ship_groups import ShipGroup, ship_groups
from dss.models import QuoteLine
from orders.errors import ConflictError
from orders.models import Operation, OrderLine, Plant
from orders.models.book import line_key, metal_kg
from solvers.core.base import within
from solvers.core.errors import Message

# A line that needs more than any of these is a slip of the keyboard, and its figures would swamp every other line's.
MOST_MOULDS, MOST_KG, MOST_MINUTES, MOST_MONEY = 10**7, 1e8, 1e9, 1e11
ABSURD = Message("It is set aside: its quantity, weight, minutes or price is far beyond any real order. Correct it.")
# Some 3 kB each.
LINES_KEPT = 25_000

# Each operation's code, minutes per mould and minutes per kilogram.
Rates = tuple[tuple[str, float, float], ...]


@dataclass(frozen=True, slots=True)
class Demand:
    """What is still to be planned of one line. `dataclasses.replace` gives the same line with fewer castings.

    A field that is named like a column of `OrderLine` is read from it, unless `_demand` works it out. A field that is
    named in `LineFacts` is stored with each run. So a new field needs no other code here.
    """

    id: int
    key: str
    customer: str
    part: str
    description: str
    alloy: str
    castings: int
    pieces_per_mould: int
    scrap_pct: float
    mould_kg: float
    minutes: dict[str, float]
    unit_price: float
    unit_cost: float
    estimated: list[str]
    due: date
    promised: date | None
    ready: date | None
    entered: date
    priority: int
    partial: bool
    on_hold: bool
    # The delivery of the cycle that its quote booked. The promise is later where it leaves time for a remake.
    booked: date | None = None
    # The day on which its quote booked work on it to start.
    booked_start: date | None = None
    # What the customer would take on top of the quantity.
    extra: int = 0
    # Castings that free stock serves. They are not among `castings`, which are then only those left to pour.
    from_stock: int = 0
    extra_days: int = 0
    group: ShipGroup | None = None
    # In a rolling horizon: the day by which the shop must finish it, where extra days or its group bring that forward.
    finish_by: date | None = None
    moulds: int = field(init=False)
    is_absurd: bool = field(init=False)
    _facts: LineFacts | None = field(init=False, default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "moulds", moulds_for(self.castings, self.scrap_pct, self.pieces_per_mould))
        object.__setattr__(self, "is_absurd", self._is_absurd())

    @property
    def revenue(self) -> float:
        return self.castings * self.unit_price

    @property
    def margin(self) -> float:
        return self.castings * (self.unit_price - self.unit_cost)

    def _is_absurd(self) -> bool:
        moulds, castings = self.moulds, max(self.castings, self.pieces_per_mould)
        return (
            moulds > MOST_MOULDS
            or moulds * self.mould_kg > MOST_KG
            or moulds * max(self.minutes.values(), default=0.0) > MOST_MINUTES
            or castings * max(self.unit_price, self.unit_cost) > MOST_MONEY
        )

    def item_fields(self) -> dict[str, Any]:
        """The fields that its item has in both a `cycle` and a `lookahead` problem file."""
        return {
            "id": self.key,
            "alloy": self.alloy,
            "weight_kg": self.mould_kg,
            "minutes": self.minutes,
            "quantity": self.moulds,
            "all_or_none": not self.partial,
        }

    def facts(self, waits: str | None, slack: int, terms: dict[str, float]) -> LineFacts:
        if self._facts is None:
            object.__setattr__(self, "_facts", self._own_facts())
        facts = cast(LineFacts, self._facts).copy()
        facts["waits"], facts["slack"], facts["terms"] = waits, slack, terms
        return facts

    def _own_facts(self) -> LineFacts:
        facts = cast(LineFacts, dict(zip(FACT_FIELDS, _fact_values(self), strict=True)))
        facts["due"] = (self.promised or self.due).isoformat()
        facts["revenue"], facts["margin"] = round(self.revenue, 2), round(self.margin, 2)
        if self.from_stock:
            facts["from_stock"] = self.from_stock
            facts["stock_revenue"] = round(self.from_stock * self.unit_price, 2)
            facts["stock_margin"] = round(self.from_stock * (self.unit_price - self.unit_cost), 2)
        if self.extra_days:
            facts["extra_days"] = self.extra_days
        if self.finish_by:
            facts["finish_by"] = self.finish_by.isoformat()
        if self.group:
            facts["ships_with"] = self.group.order
            if self.group.released:
                facts["ships_from"] = self.group.released.isoformat()
        return facts


def moulds_for(castings: int, scrap_pct: float, pieces_per_mould: int) -> int:
    """Scrap is a share of what is poured. Rounded to nearest, 1,000 at 20% are 1,250 and a one-off at 5% is one."""
    to_pour = math.floor(castings * 100 / good_pct(scrap_pct) + 0.5)
    return -(-to_pour // pieces_per_mould)


def good_pct(scrap_pct: float) -> float:
    """The good castings in a hundred poured, and at least one, as no allowance covers a scrap rate of 100%."""
    return max(1.0, 100 - scrap_pct)


def castings_covered(moulds: int, castings: int, scrap_pct: float, pieces_per_mould: int) -> int:
    """The most of these good castings that the moulds cover with their scrap allowance, and never none."""
    counts = range(1, castings + 1)
    return max(1, bisect_right(counts, moulds, key=lambda count: moulds_for(count, scrap_pct, pieces_per_mould)))


FIELDS = [each.name for each in fields(Demand) if each.init]
# Only jobbing runs store the first three, and the others are stored only where they are set.
OPTIONAL_FACTS = ("mould_kg", "pieces_per_mould", "scrap_pct", "from_stock", "extra_days", "finish_by")
FACT_FIELDS = [name for name in FIELDS if name in LineFacts.__annotations__ and name not in OPTIONAL_FACTS]
_fact_values = attrgetter(*FACT_FIELDS)
COPIED_COLUMNS = [each.attname for each in OrderLine._meta.fields if each.attname in FIELDS]
# The others are those that `_demand` works with.
COLUMNS = (
    *COPIED_COLUMNS,
    *("order", "line", "quantity", "max_quantity", "delivered", "in_progress", "status", "poured_kg", "net_kg"),
    *("part__code", "customer__name", "customer__priority", "call_off__earliest", "call_off__order_by"),
    *("alloy__code", "alloy__yield_pct", "alloy__price_per_kg", "alloy__cost_per_kg"),
)
_rows = PackedRows(OrderLine, COLUMNS)


def require_open_line(plant: Plant) -> None:
    if not OrderLine.objects.filter(plant=plant).to_plan().exists():
        raise ConflictError(_("The order book has no open line. Upload an order book, then plan."))


def open_demand(plant: Plant, operations: list[Operation], ids: Iterable[int] | None = None) -> list[Demand]:
    lines = OrderLine.objects.filter(plant=plant).to_plan()
    if ids is not None:
        lines = lines.filter(pk__in=ids)
    return _read(lines, operations, ship_groups(plant))


def ordered_after(plant: Plant, operations: list[Operation], line_id: int, book: Iterable[Demand]) -> list[Demand]:
    """The lines entered after this one, at their full quantities, whatever has been made of them since.

    `book` is the open demand, from which the lines that have not been started are taken.
    """
    lines = OrderLine.objects.filter(plant=plant, pk__gt=line_id, status=OrderLine.Status.OPEN)
    rows, rates = lines.exclude(delivered=0, in_progress=0, quantity__gt=0).values(*COLUMNS), _rates(operations)
    by_id = {
        line.id: replace(line, castings=line.castings + line.from_stock, from_stock=0) if line.from_stock else line
        for line in book
        if line.id > line_id and not line.on_hold
    }
    by_id |= {row["id"]: _demand(row | {"delivered": 0, "in_progress": 0}, rates) for row in rows}
    return [by_id[pk] for pk in sorted(by_id)]


def demand_of(line: OrderLine, operations: list[Operation]) -> Demand:
    """The same for a line that need not be stored."""
    row = {}
    for column in COLUMNS:
        value: Any = line
        for step in column.split("__"):
            value = getattr(value, step, None)
        row[column] = value
    return _demand(row, _rates(operations))


def held_demand(plant: Plant, operations: list[Operation]) -> list[Demand]:
    """The accepted quotes' lines that no order has taken over yet. They have no id."""
    return [
        replace(
            demand_of(held.as_order_line(), operations), key=str(held), booked=held.earliest, booked_start=held.order_by
        )
        for held in QuoteLine.objects.holding(plant).select_related("alloy", "quote")
    ]


def why_waiting(line: Demand, work_starts: date, largest_kg: dict[str, float]) -> str | None:
    if line.on_hold:
        return "hold"
    if not within(line.mould_kg, largest_kg[line.alloy]):
        return "too_heavy"
    if line.is_absurd:
        return "absurd"
    return "pattern" if line.ready is not None and line.ready > work_starts else None


def _rates(operations: list[Operation]) -> Rates:
    return tuple((step.code, step.minutes_per_mould, step.minutes_per_kg) for step in operations)


def _read(lines: QuerySet[OrderLine], operations: list[Operation], groups: dict[int, ShipGroup]) -> list[Demand]:
    rates = _rates(operations)
    return [_known_demand(text, rates, groups.get(pk)) for pk, text in _rows.read(lines).items()]


@lru_cache(LINES_KEPT)
def _known_demand(text: str, rates: Rates, group: ShipGroup | None) -> Demand:
    """Few lines change between two readings of a book. Readers share the result, and may not change its minutes."""
    return _demand(_rows.unpack(text), rates, group)


def _demand(row: Any, rates: Rates, group: ShipGroup | None = None) -> Demand:
    casting_kg = metal_kg(row["poured_kg"], row["net_kg"], row["alloy__yield_pct"])
    mould_kg = round(casting_kg * row["pieces_per_mould"], 4)
    own = row["minutes"]
    minutes = {code: round(own.get(code, per_mould + per_kg * mould_kg), 4) for code, per_mould, per_kg in rates}
    estimated = [name for name in ("poured_kg", "unit_price", "unit_cost") if row[name] is None]
    if any(minutes[code] and code not in own for code in minutes):
        estimated.append("minutes")
    values = {name: row[name] for name in COPIED_COLUMNS}
    values.update(
        id=row["id"] or 0,
        key=line_key(row["order"], row["line"]),
        customer=row["customer__name"] or "",
        part=row["part__code"],
        alloy=row["alloy__code"],
        castings=max(0, row["quantity"] - row["delivered"] - row["in_progress"]),
        mould_kg=mould_kg,
        minutes={code: amount for code, amount in minutes.items() if amount},
        unit_price=casting_kg * row["alloy__price_per_kg"] if row["unit_price"] is None else row["unit_price"],
        unit_cost=casting_kg * row["alloy__cost_per_kg"] if row["unit_cost"] is None else row["unit_cost"],
        estimated=estimated,
        priority=max(row["priority"], row["customer__priority"] or 0),
        on_hold=row["status"] == OrderLine.Status.HOLD,
        booked=row["call_off__earliest"],
        booked_start=row["call_off__order_by"],
        extra=min(MOST_MOULDS, (row["max_quantity"] or row["quantity"]) - row["quantity"]),
        extra_days=row["extra_days"] or 0,
        group=group,
    )
    return Demand(**values)
