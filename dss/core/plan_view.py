"""A plan as the shared pages see it, whatever the kind of plant."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from dss.core.answers import Forecast
from dss.core.charts import Figure
from dss.core.sentences import say
from dss.core.ship_together import SharedDay
from dss.core.snapshot import Label, Labels, LineFacts
from dss.models import Run
from orders import formats
from orders.models import Plant


@dataclass(frozen=True)
class KeyFigure:
    label: str
    text: str
    note: str = ""
    headline: bool = False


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
    # False where a plant may have thousands. It is then shown only when more of it is worth something.
    listed: bool = True


@dataclass(frozen=True)
class Cause:
    """Why a line is left out: a code for programs, a few words for tables, and the sentence."""

    code: str
    label: str
    sentence: str


@dataclass(frozen=True)
class Shortfall:
    """`amount` is in the problem file's `unit`. `lines` are the keys of the lines due then that fall short."""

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
    plan_template: ClassVar[str]
    line_template: ClassVar[str | None] = None
    maximises: bool = True
    # Whether a planner can ask what a line would cost if it were pinned in.
    prices_lines: ClassVar[bool] = True
    # What to do when it is proved that there is no plan.
    advice: ClassVar[Label] = gettext_lazy(
        "No plan can meet all of these choices. Undo the last one, free a pin or a lock, or add capacity."
    )

    shares: dict[str, float]
    late: set[str]
    margin: float
    # The real cost of the whole book, where the run planned all of it. `late`, `objective` and `gap` are then its too.
    book_cost: float | None = None

    def __init__(self, run: Run) -> None:
        self.run, self.objective, self.gap = run, run.objective, run.gap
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
    def plans_whole_book(plant: Plant) -> bool:
        """Whether the plant's plans date every line, so that its outlook is their `forecast`."""
        return False

    @staticmethod
    def about_weights(plant: Plant) -> Labels:
        """A few words on each weight, by term."""
        return {}

    def forecast(self) -> Forecast | None:
        return None

    def expected(self, line: LineFacts) -> tuple[int, date | None] | None:
        """The cycle that finishes the line and its delivery, where the plan covers the whole book."""
        return None

    def notes(self, line: LineFacts) -> list[str]:
        """What else bears on the line's delivery, in sentences."""
        return []

    def joint_pairs(self, line: LineFacts) -> list[tuple[str, str]]:
        """The pairs of furnaces on which a line that is too heavy for one could be booked."""
        return []

    @staticmethod
    def why_no_plan(run: Run) -> list[str]:
        return [say(reason) for reason in run.reasons]

    @staticmethod
    def shortfalls(run: Run) -> list[Shortfall]:
        """The hard demand that the run's plan leaves unmet."""
        return []

    def outcome(self, line: LineFacts) -> str:
        """What the plan does for a line. Two plans differ on the lines whose outcomes differ."""
        return self.amount(line)

    def changes_since(self, before: Any) -> list[str]:
        """What else has changed since an earlier plan, each in a few words."""
        return []

    def search_label(self) -> str:
        """What the run's trace follows."""
        return _("Value of the plan") if self.maximises else _("Weighted cost")

    def loads_note(self) -> str:
        return ""

    def calendar(self) -> Figure | None:
        return None

    def money(self, amount: float) -> str:
        return formats.money(amount, self.run.plant.currency)

    @cached_property
    def quality(self) -> str:
        gap = self.gap
        if gap is None:
            return _("Its distance from the best possible is not proved")
        if (self.run.plan or {}).get("status") == "optimal":
            return _("The best possible plan")
        # Rounded up, since it is a promise.
        return _("Within %(gap)s of the best possible") % {"gap": formats.percent(gap + 0.0005, 1)}


def delivery_notes(line: LineFacts, ready_on: date | None, shared: SharedDay | None) -> list[str]:
    """On a line's extra days and the lines that it ships with. By itself it would be delivered on `ready_on`."""
    notes = []
    if days := line.get("extra_days"):
        sentence = ngettext(
            "It needs %(count)d extra day for outside work.", "It needs %(count)d extra days for outside work.", days
        )
        notes.append(sentence % {"count": days})
    if shared and ready_on and shared.day != ready_on:
        notes.append(say(shared.reason))
    elif "ships_with" in line:
        notes.append(_("It ships together with the other marked lines of its order."))
    if notes and ready_on and (delivery := shared.day if shared else ready_on):
        notes.append(_("It is delivered on %(day)s.") % {"day": formats.day(delivery)})
    return notes
