"""What a run stores of the plant and its order book."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

from django.utils.functional import Promise

# Parsed JSON, which shared code stores and passes on. To look inside, read it into the solvers' models.
ProblemFile = dict[str, Any]
PlanFile = dict[str, Any]

# Text that may be translated only when it is shown.
Label = str | Promise
Labels = Mapping[str, Label]


class LineFacts(TypedDict):
    """An order line as a run saw it. Money and castings are for all that was still to be planned."""

    id: int
    key: str
    customer: str
    part: str
    description: str
    alloy: str
    due: str
    castings: int
    revenue: float
    margin: float
    estimated: list[str]
    # Why the line is not in the problem at all: "hold", "pattern", "too_heavy", "absurd", or a kind's own word.
    waits: str | None
    # Cycles to spare before it is late; below 0, even this cycle delivers it late.
    slack: int
    terms: dict[str, float]
    # The moulds that the plan must pour now, for the sake of a promised date.
    promised_moulds: NotRequired[int]
    moulds: NotRequired[int]
    mould_kg: NotRequired[float]
    pieces_per_mould: NotRequired[int]
    scrap_pct: NotRequired[float]
    # Castings that free stock serves, and what they earn. `castings`, `revenue` and `margin` are then for the rest.
    from_stock: NotRequired[int]
    stock_revenue: NotRequired[float]
    stock_margin: NotRequired[float]
    extra_days: NotRequired[int]
    # The order whose marked lines it ships with, and the last day on which those in the shop are ready.
    ships_with: NotRequired[str]
    ships_from: NotRequired[str]
    # The moulds that are booked on two furnaces that tap together.
    joint_moulds: NotRequired[int]
    # In a rolling horizon: the day by which the shop must finish it, where that is not `due`.
    finish_by: NotRequired[str]


@dataclass(frozen=True)
class Snapshot:
    """A plant at one moment, as plain JSON: the problem file, and what ties it back to the order book."""

    problem: ProblemFile
    lines: list[LineFacts]
    # Whatever else the kind needs later. Shared code reads `delivery`, and `stages` and `colours` if they are there.
    facts: Mapping[str, Any]
    # The problem file of the whole book, where the plant plans for dates over the cycles ahead.
    lookahead: ProblemFile | None = None
