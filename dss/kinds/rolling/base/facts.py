"""What a run stores beside its problem file, so that its plan can be shown after the plant's data has changed."""

from typing import Any, NotRequired, TypedDict

from dss.core.snapshot import ProblemFile
from orders.working_week import StoredWeek


class ItemFacts(TypedDict):
    """The fields of a `StockItem`, with its real holding cost and the moulds that it makes ahead."""

    id: str
    part: str
    alloy: str
    description: str
    mould_kg: float
    pieces_per_mould: int
    scrap_pct: float
    stock: int
    holding_cost: float
    ahead: NotRequired[int]
    # Each holds the fields of a `Need`.
    needs: list[tuple[str, int, int, int, bool]]


class HorizonFacts(TypedDict):
    """Dates are in ISO form. Runs stored by older versions lack some of the keys that are not required."""

    delivery: str
    last_day: str
    # The last date that only this horizon can meet.
    due_by: NotRequired[str]
    # The cycle, day and shift of each period, and how many of the first periods a release covers.
    periods: list[tuple[int, str, str]]
    released: int
    periods_per_cycle: float
    items: list[ItemFacts]
    # For each item that may not be late, how much a shortfall counts in each period.
    urgency: NotRequired[dict[str, list[float]]]
    # As the kind's `Equipment.setup_costs` gives them.
    setup_costs: dict[str, Any]
    # By line key, the promises that fall due in the horizon. `held_for` has those of accepted quotes.
    promised: dict[str, str]
    held_for: list[str]
    # The lines that wait for a pattern, and that a later cycle can still deliver on time.
    in_time_later: NotRequired[list[str]]
    # Only where lines have extra days: those by line key, and the working days on which they are then delivered.
    extra_days: NotRequired[dict[str, int]]
    week: NotRequired[StoredWeek]
    colours: dict[str, str]
    # The problem file as it was built, where the run has eased its hard demand.
    as_ordered: NotRequired[ProblemFile]
