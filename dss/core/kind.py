"""The interface of a kind of plant. Shared code calls `kind_of(plant)`, and never branches on the kind.

A module or an object may implement each protocol. `dss.kinds.table` lists the implementations.
"""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from django.contrib.auth.models import User

from dss.core.answers import Answer, Forecast, Missed
from dss.core.choices import Choices
from dss.core.papers import Paper
from dss.core.plan_view import Capacity, PlanView
from dss.core.pouring import Batch, PourForm, Trace
from dss.core.report_figures import BaselinePlan, Measures, PlannedFigures, ReportLayout, Worth
from dss.core.snapshot import Label, Labels, PlanFile, ProblemFile, Snapshot
from dss.models import Commitment, Release, Run
from orders.models import OrderLine, Plant
from orders.services.writing import Change
from solvers.core.base import Plan, Problem
from solvers.core.stop import Stop


class Planning(Protocol):
    """Turns a plant's data into a problem."""

    def build(self, plant: Plant, cycle: int, choices: Choices, /) -> Snapshot:
        """The problem of this cycle. Raises `ConflictError` if the plant cannot be planned."""

    def require_plannable(self, plant: Plant, cycle: int, /) -> None:
        """Raises the `ConflictError` that `build` would, without the work of building."""

    def terms(self, plant: Plant, /) -> Labels:
        """Those of `Kind.terms` that count in this plant."""


class RunAttempt(Protocol):
    """One worker's attempt at a run. Implementations derive from `dss.runs.solving.Attempt`."""

    def carry_out(self) -> None: ...


class Solving(Protocol):
    """What a worker does with a run. Import compiled solvers inside these functions, as pages load the modules too."""

    def attempt(self, run: Run, shutdown: threading.Event | None, /) -> RunAttempt:
        """The attempt that serves the run's purpose, the outlook included."""

    def conflicts(self, problem: Problem, /) -> list[str]:
        """The keys of the pins that cannot hold together in an infeasible problem."""

    def worth(self, problem: Problem, plan: Plan, /) -> Mapping[str, Mapping[str, float | None]]:
        """What one more unit of each capacity would earn, by the `group` and `code` of its `Capacity`.

        None stands for a worth that was not worked out in the time.
        """


class WorkbenchInputs(Protocol):
    """What the workbench reads from the plant's data, whether or not there is a plan."""

    def capacities(self, plant: Plant, cycle: int, /) -> list[Capacity]:
        """The capacities that a scenario may change."""

    def values(
        self, plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None, /
    ) -> dict[int, dict[str, float]]:
        """By line id, the weighted terms of these open lines, or of all."""


@dataclass(frozen=True)
class CarriedPlan:
    """An earlier run's plan, as checked plan files for the problems of `snapshot`."""

    snapshot: Snapshot
    plan: PlanFile
    lookahead: PlanFile | None = None
    warnings: list[str] = field(default_factory=list)


class Rechecking(Protocol):
    """Sets a plan against data that has changed since it was made."""

    def lines_concerned(self, frozen: Snapshot, /) -> set[str]:
        """The keys of the lines that a plan may serve, or counts as late."""

    def essentials(self, frozen: Snapshot, run: Run, /) -> Snapshot:
        """For comparing: the snapshot less what cannot touch the plan of this run."""

    def carry_over(self, run: Run, now: Snapshot, /) -> CarriedPlan | list[str]:
        """The run's plan with the same work in its first cycle, or sentences on why that no longer holds."""


class Releasing(Protocol):
    """The kind's part in releasing, withdrawing and closing a cycle."""

    @property
    def MAKES_LOTS(self) -> bool:  # noqa: N802
        """Whether lots are made to stock and lines are served from that, or else each line has its own moulds."""

    def real_problem(self, run: Run, /) -> ProblemFile:
        """The run's problem with the plant's own capacities in place of any that a scenario tried."""

    def shares(self, run: Run, /) -> dict[int, tuple[int, int]]:
        """By line id, the good castings that the plan commits and the castings that it makes."""

    def freeze(self, change: Change, release: Release, commitments: list[Commitment], /) -> None:
        """Store the release's heats or lots, and what they leave in the equipment."""

    def undo_release(self, change: Change, release: Release, /) -> None:
        """Put the equipment back as `freeze` found it."""

    def conflicts(self, release: Release, /) -> Iterable[str]:
        """Sentences on equipment or stock that no longer suits the released plan."""

    def scrap_stages(self, release: Release, /) -> dict[str, str]:
        """By code and in order, the names of the stages in which castings can be scrapped."""

    def precedes_making(self, release: Release, stage: str, /) -> bool:
        """Whether scrap in this stage is a casting that was never poured."""


class Pouring(Protocol):
    """Records a pour, and traces its castings."""

    # The field of a REST request's body that holds the rows.
    ROWS: str
    # The button that leads to the next batch, and the note under a trace.
    RECORD_NEXT: Label
    TRACE_NOTE: Label

    def batches(self, release: Release, /) -> list[Batch]:
        """What is recorded one screen at a time, in the order in which it is poured."""

    def record_rows(
        self, release: Release, user: User | None, rows: Sequence[dict[str, Any]], /, *, partial: bool = False
    ) -> Release:
        """Set each commitment's `made`. The rest went as planned or, if `partial`, is still to pour."""

    def take_back(self, release: Release, user: User | None, row_id: int, /) -> None:
        """Undo the record of the batch that holds this heat or lot."""

    def metal_to_melt(self, release: Release, /) -> dict[str, float]:
        """By alloy, the kilograms of the heats or lots that are not yet recorded."""

    def trace(self, plant: Plant, number: str, lines: Collection[int], /) -> Iterable[Trace]:
        """The castings of the heats with this folded number, and those of the order lines with these ids."""


class Reporting(Protocol):
    """The figures of the cycle report."""

    def planned(self, run: Run, plan: PlanFile, /) -> PlannedFigures:
        """The figures of the run's own plan, or of another plan for its problem."""

    def actual(self, release: Release, earnings: tuple[float, float] | None, /) -> Measures:
        """The measures as poured. `earnings` are the revenue and the margin, once the cycle is closed."""

    def worths(self, run: Run, /) -> list[Worth]:
        """What one more unit of each load would have earned. Only a worker calls this."""

    def baseline(self, run: Run, seconds: float, /) -> BaselinePlan | None:
        """Shop practice's plan for the run's problem, if it finds one. Only a worker calls this."""


class Dates(Protocol):
    """Delivery dates. Each answer leaves room for the accepted quotes."""

    def quote(self, plant: Plant, cycle: int, lines: list[OrderLine], /) -> list[Answer]:
        """One answer for each of these unsaved order lines."""

    def forecaster(self, plant: Plant, cycle: int, /) -> Callable[[Stop], Forecast]:
        """Reads the database, and returns a function that works out the outlook without it."""

    def promises_missed(self, run: Run, /) -> list[Missed]:
        """The promises that cannot be kept if the run's plan is released."""

    def held_in_next_cycle(self, run: Run, /) -> list[str]:
        """The keys of the quoted lines, not yet ordered, whose dates are lost if the run's plan is released."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    # The labels of all that a planner can weight, and of the terms in a line's value.
    terms: Labels
    line_terms: Labels
    planning: Planning
    solving: Solving
    view: type[PlanView]
    workbench: WorkbenchInputs
    # The same snapshot with one line pinned in. Needed only if the view has `prices_lines`.
    pinned_in: Callable[[Snapshot, str], Snapshot] | None = None
    releases: Releasing
    rechecking: Rechecking
    papers: Callable[[Release], list[Paper]]
    pour: Pouring
    pour_form: type[PourForm]
    reports: Reporting
    report_layout: ReportLayout
    dates: Dates


_kinds: dict[str, Kind] = {}


def register_kinds(kinds: Mapping[str, Kind]) -> None:
    """`dss.apps` calls this at start-up, since this package may not import the kinds."""
    _kinds.update(kinds)


def kind_named(name: str) -> Kind:
    return _kinds[name]


def kind_of(plant: Plant) -> Kind:
    return _kinds[plant.kind]
