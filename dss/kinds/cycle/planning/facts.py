"""What a jobbing run stores beside its problem files."""

from typing import Any, NotRequired, TypedDict

from dss.kinds.cycle.days.stored import DayFacts


class StageFacts(TypedDict):
    code: str
    name: str
    work: str
    first_day: str
    last_day: str


class ChargeFacts(TypedDict):
    reserve_kg: float
    min_kg: float


class CycleFacts(TypedDict):
    """Dates are in ISO form. `operations` has names by code, and `colours` is by alloy."""

    delivery: str
    stages: list[StageFacts]
    operations: dict[str, str]
    colours: dict[str, str]
    # The first release did not store these four. Every run with a look-ahead has them.
    period_days: NotRequired[int]
    late_pct: NotRequired[float]
    stock_pct: NotRequired[float]
    wash_alloy: NotRequired[str | None]
    days: NotRequired[DayFacts]
    # By code, the furnaces that have a reserve or a minimum charge.
    charges: NotRequired[dict[str, ChargeFacts]]
    # For each joint heat, the place in the problem's `locked` of the heat with its moulds. The next is its partner's.
    joint_locks: NotRequired[list[int]]
    # By key, for the accepted quotes' lines that have any.
    held_extra_days: NotRequired[dict[str, int]]
    # With a look-ahead: the keys of the accepted quotes' lines in it, and the id of the plant's newest order line.
    held: NotRequired[list[str]]
    newest_line: NotRequired[int | None]
    # Without one: the keys of the quotes' lines that this cycle leaves room for, and a plan file that does so.
    held_for: NotRequired[list[str]]
    fallback: NotRequired[dict[str, Any]]
    # The quotes' moulds that this cycle must leave room for, as items of a problem file.
    held_items: NotRequired[list[dict[str, Any]]]
