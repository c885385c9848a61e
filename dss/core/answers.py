"""What a kind of plant answers about delivery dates: quotes, forecasts and missed promises."""

from dataclasses import dataclass, field
from datetime import date
from typing import NotRequired, TypedDict

from solvers.core.errors import Message

# The `limit` and the reason of a line that gets the date that was asked for.
ASKED = "asked"
ROOM_AS_ASKED = Message("There is room for it by the date that was asked for.")


def with_extra_days(days: int) -> Message:
    return Message("The date includes its extra days for outside work: {days}.", days=days)


@dataclass(frozen=True)
class Answer:
    """A quote for one line. `limit` is a code for what sets the date, or for why there is none."""

    limit: str
    reasons: list[Message]
    delivery: date | None = None
    earliest: date | None = None
    order_by: date | None = None
    scrap_risk: float = 0.0


@dataclass(frozen=True)
class Expectation:
    """When the last of a line's unreleased castings will be delivered, or else the `cause` that it has no date."""

    delivery: date | None = None
    cycle: int | None = None
    # Booked beyond the cycles that were planned in full.
    rough: bool = False
    cause: str = ""
    reasons: list[Message] = field(default_factory=list)


class OutlookLoad(TypedDict):
    """How much of one capacity a cycle uses. If `name` is empty, the unit's label is shown instead."""

    name: str
    unit: str  # a key of `dss.delivery.outlook.UNITS`
    used: float
    capacity: float


class CycleLoad(TypedDict):
    cycle: int
    delivery: str
    lines: int
    late_lines: int
    loads: list[OutlookLoad]
    # The kilograms that it melts, by alloy. Outlooks stored by older versions lack it.
    metal: NotRequired[dict[str, float]]


@dataclass(frozen=True)
class Forecast:
    cycles: list[CycleLoad]
    lines: dict[int, Expectation]


@dataclass(frozen=True)
class Missed:
    """A promise that a plan cannot keep. `key` names an order line, or the line of a quote."""

    key: str
    promised: date
    expected: date | None
