"""What a kind of plant adds to the shared product: one package each, with one module for each job.

Shared code asks for a job's module with `job(plant, name)`, and so never branches on the kind.

`problem`: `TERMS`, the labels of what can be weighted, and `build(plant, cycle, choices) -> Snapshot`.

`release`: `real_problem(run)`, its problem file under the plant's real capacities; `shares(run)`, by line id the good
castings that its plan commits and the castings that it makes; `freeze(change, release, commitments)` and
`thaw(change, release)`, which store and undo the kind's own part; `scrap_stages(release)`, names by code; and
`precedes_making(release, stage)`, true where scrap is a casting never made.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, NotRequired, TypedDict

from orders.models import Plant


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
    # Why the line is not in the problem at all: "hold", "pattern" or "too_heavy".
    waits: str | None
    # Cycles to spare before it is late; below 0, even this cycle delivers it late.
    slack: int
    terms: dict[str, float]
    moulds: NotRequired[int]
    mould_kg: NotRequired[float]
    pieces_per_mould: NotRequired[int]
    scrap_pct: NotRequired[float]


@dataclass(frozen=True)
class Snapshot:
    """A plant at one moment, as plain JSON: the problem file, and what ties it back to the order book."""

    problem: dict[str, Any]
    lines: list[LineFacts]
    facts: dict[str, Any]


def job(plant: Plant, name: str) -> Any:
    return import_module(f"dss.kinds.{plant.kind}.{name}")
