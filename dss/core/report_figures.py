"""What a kind of plant contributes to the cycle report: its labels, and the figures of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NotRequired, TypedDict

from dss.core.snapshot import Label, PlanFile
from dss.models import Run

# By the key of a measure. None stands for a share of nothing.
Measures = Mapping[str, float | None]


@dataclass(frozen=True)
class Highlights:
    """The keys of the measures that head the report, that are compared with shop practice, and that are charted."""

    headlines: Sequence[str]
    compared: Sequence[str]
    trended: Sequence[str]


@dataclass(frozen=True)
class ReportLayout:
    # By key, a measure's label and its unit: "money", "tonnes", "share" or "count".
    measures: Mapping[str, tuple[Label, str]]
    # By the `unit` of a load: its label, the unit's label, and the words for one more of it.
    units: Mapping[str, tuple[Label, Label, Label]]
    highlights: Highlights
    # Used instead for a plan that has a look-ahead.
    book_highlights: Highlights | None = None


class PlannedLoad(TypedDict):
    name: str
    unit: str
    used: float
    capacity: float
    full: bool


class Worth(TypedDict):
    """What one more unit would earn, of the load with the same `name` and `unit`. None if it was not worked out."""

    name: str
    unit: str
    worth: float | None


class BookResult(TypedDict):
    """A look-ahead's weighted cost, and its proved gap."""

    objective: float
    gap: float | None


class PlannedFigures(TypedDict):
    measures: Measures
    loads: list[PlannedLoad]
    # The keys of the late lines.
    late: list[str]
    # By line key, how much of the line the cycle serves, from 0 to 1.
    shares: Mapping[str, float]
    # The parts of the objective, unless they are the sums of the lines' own terms.
    terms: NotRequired[dict[str, float]]
    book: NotRequired[BookResult | None]


@dataclass(frozen=True)
class BaselinePlan:
    """What shop practice would have planned. `gain` is how much better the released plan's objective is."""

    method: str
    # The run whose figures are measured with `plan`. It may be an unsaved copy that has the baseline's look-ahead.
    run: Run
    plan: PlanFile
    objective: float
    gain: float
    # Whether it leaves hard demand unmet.
    short: bool = False
