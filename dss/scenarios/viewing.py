"""A plan as the shared pages see it, whatever the kind of plant, and how two plans differ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from dss.charts.base import Figure
from dss.kinds import LineFacts, job
from dss.models import Run
from dss.runs.inputs import with_shared_input
from dss.sentences import say
from orders import formats
from orders.models import Plant


@dataclass(frozen=True)
class KeyFigure:
    label: str
    text: str
    note: str = ""


@dataclass(frozen=True)
class LoadBar:
    name: str
    share: float
    text: str
    full: bool


@dataclass(frozen=True)
class Capacity:
    """What a scenario may change. `group` is a field of `Capacities`, and `own` the plant's figure, as stored.

    The planner types it in `unit`, each of which is `scale` stored units. `one_more` names a scenario with one more.
    """

    group: str
    code: str
    label: str
    unit: str
    own: float | None
    scale: float = 1
    one_more: str = ""
    fractional: bool = False


@dataclass(frozen=True)
class Cause:
    """Why a line is left out: a code for programs, a few words for tables, and the sentence."""

    code: str
    label: str
    sentence: str


@dataclass(frozen=True)
class Shortfall:
    """`amount` is in the problem file's `unit`. `lines` are the keys of the last lines to fall due by then."""

    part: str
    alloy: str
    day: date
    shift: str
    amount: float
    unit: str
    castings: int
    lines: list[str]


class PlanView(ABC):
    """A run's plan. `shares` says how much of each line it takes, from 0 to 1, by key; absent is 0."""

    # The templates of the Gantt card, and of the kind's own controls for one line.
    board_template: ClassVar[str]
    line_template: ClassVar[str | None] = None
    maximises: ClassVar[bool] = True
    # Whether a planner can ask what a line would cost if it were pinned in.
    prices_lines: ClassVar[bool] = True
    # What to do when it is proved that there is no plan.
    advice: ClassVar[Any] = gettext_lazy(
        "No plan can meet all of these choices. Undo the last one, free a pin or a lock, or add capacity."
    )

    shares: dict[str, float]
    late: set[str]
    margin: float

    def __init__(self, run: Run) -> None:
        self.run = run
        self.lines: dict[str, LineFacts] = {line["key"]: line for line in run.input.lines}
        self.colours: dict[str, str] = run.input.facts.get("colours", {})

    @abstractmethod
    def key_figures(self) -> list[KeyFigure]: ...

    @abstractmethod
    def loads(self) -> list[LoadBar]: ...

    @abstractmethod
    def gantt(self) -> Figure: ...

    @abstractmethod
    def amount(self, line: LineFacts) -> str:
        """How much of the line is planned, with its unit."""

    @abstractmethod
    def places(self, line: LineFacts) -> str:
        """Where the line is made, in a few words."""

    @abstractmethod
    def cause(self, line: LineFacts) -> Cause | None:
        """Why all or part of the line is left out."""

    @staticmethod
    def why_no_plan(run: Run) -> list[str]:
        return [say(reason) for reason in run.reasons]

    @staticmethod
    def shortfalls(run: Run) -> list[Shortfall]:
        """The hard demand that a run without a plan could not meet."""
        return []

    def outcome(self, line: LineFacts) -> str:
        """What the plan does for a line. Two plans differ on the lines whose outcomes differ."""
        return self.amount(line)

    def changes_since(self, before: Any) -> list[str]:
        """What else has changed since an earlier plan, each in a few words."""
        return []

    def loads_note(self) -> str:
        return ""

    def calendar(self) -> Figure | None:
        return None

    def money(self, amount: float) -> str:
        return formats.money(amount, self.run.plant.currency)

    @cached_property
    def quality(self) -> str:
        gap = self.run.gap
        if gap is None:
            return _("Its distance from the best possible is not proved")
        if (self.run.plan or {}).get("status") == "optimal":
            return _("The best possible plan")
        # Rounded up, since it is a promise.
        return _("Within %(gap)s of the best possible") % {"gap": formats.percent(gap + 0.0005, 1)}


def view_class(plant: Plant) -> type[PlanView]:
    return job(plant, "view").Plan


def view_of(run: Run) -> PlanView:
    return view_class(run.plant)(with_shared_input(run))


@dataclass(frozen=True)
class Difference:
    """`entering` lines have more of them in the later plan, and `leaving` lines less."""

    entering: list[str]
    leaving: list[str]
    more_late: int
    margin: float
    margin_share: float | None
    others: list[str]

    @classmethod
    def between(cls, before: PlanView, after: PlanView) -> "Difference":
        keys = sorted(before.shares | after.shares)
        change = {key: after.shares.get(key, 0) - before.shares.get(key, 0) for key in keys}
        margin = after.margin - before.margin
        return cls(
            entering=[key for key in keys if change[key] > 1e-9],
            leaving=[key for key in keys if change[key] < -1e-9],
            more_late=len(after.late) - len(before.late),
            margin=margin,
            margin_share=margin / abs(before.margin) if before.margin else None,
            others=after.changes_since(before),
        )

    def __str__(self) -> str:
        entering, leaving, late = len(self.entering), len(self.leaving), abs(self.more_late)
        parts = [] if self.others else [_("No line came in or left")]
        if entering or leaving:
            parts = [
                ngettext("%(entering)d line in, %(leaving)d out", "%(entering)d lines in, %(leaving)d out", entering)
                % {"entering": entering, "leaving": leaving}
            ]
        if self.more_late > 0:
            parts.append(ngettext("%(count)d more late", "%(count)d more late", late) % {"count": late})
        elif self.more_late < 0:
            parts.append(ngettext("%(count)d fewer late", "%(count)d fewer late", late) % {"count": late})
        parts += self.others
        if self.margin_share is not None and abs(self.margin_share) >= 0.0005:
            words = _("margin up %(share)s") if self.margin > 0 else _("margin down %(share)s")
            parts.append(words % {"share": formats.percent(abs(self.margin_share), 1)})
        return capfirst(", ".join(parts))
