"""Everything that the workbench shows, for a scenario or for one run by itself."""

from dataclasses import dataclass
from functools import cached_property

from django.urls import reverse
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.plan_view import PlanView
from dss.core.snapshot import Label
from dss.models import Release, Run, Scenario
from dss.releases.releasing import release_of
from dss.runs.inputs import view_of
from dss.runs.queue import live_workers
from dss.runs.staleness import changes_under
from dss.workbench.difference import Difference
from dss.workbench.editing import choices_of, last_edit
from dss.workbench.warnings import warnings_for
from orders.errors import ConflictError
from orders.models import Plant


@dataclass(frozen=True)
class WeightSlider:
    name: str
    label: Label
    weight: float
    about: Label


@dataclass(frozen=True)
class TriedCapacity:
    """A capacity that a scenario changes, in the planner's units. `cycle` is None for the next cycle."""

    name: str
    amount: float
    unit: str
    cycle: int | None
    group: str
    code: str


class Workbench:
    """`request` is the newest run asked for, and `shown` the run whose plan is on the page."""

    def __init__(self, plant: Plant, scenario: Scenario | None = None, run: Run | None = None) -> None:
        self.plant, self.scenario = plant, scenario
        self.cycle = next_cycle(plant)
        self.request = scenario.run if scenario else run
        self.previous = scenario.previous if scenario else None
        self.choices = choices_of(scenario, self.cycle) if scenario else Choices.read(run.choices if run else {})
        self.route = {"code": plant.code} | ({"scenario": scenario.pk} if scenario else {"run": run and run.pk})
        for each in filter(None, (self.request, self.previous)):
            each.plant = plant

    def url(self, name: str = "workbench") -> str:
        return reverse(name, kwargs=self.route)

    @property
    def busy(self) -> bool:
        return self.request is not None and not self.request.finished

    @cached_property
    def shown(self) -> Run | None:
        """A quick re-plan replaces the plan once, when it is done. A long run shows its best so far."""
        run = self.request
        if run and run.has_plan and (run.finished or run.lane == Run.Lane.LONG or self.previous is None):
            return run
        return self.previous

    @cached_property
    def plan(self) -> PlanView | None:
        return view_of(self.shown) if self.shown else None

    @property
    def is_final(self) -> bool:
        """The plan on the page is the finished answer to the choices on the page."""
        return self.shown is not None and self.shown == self.request and not self.busy

    @property
    def current(self) -> bool:
        return self.shown is not None and self.shown.cycle == self.cycle

    @cached_property
    def difference(self) -> Difference | None:
        if self.plan and self.previous and self.previous != self.shown and self.previous.cycle == self.plan.run.cycle:
            return Difference.between(view_of(self.previous), self.plan)
        return None

    @cached_property
    def release(self) -> Release | None:
        return release_of(self.shown) if self.shown else None

    @cached_property
    def changes(self) -> list[str]:
        return changes_under(self.shown) if self.shown and self.is_final and not self.release else []

    @cached_property
    def warnings(self) -> list[str]:
        return warnings_for(self.plan) if self.plan and not self.release else []

    @cached_property
    def worker(self) -> str:
        """ "ready", "starting" or "absent"."""
        ready = list(live_workers().values_list("ready", flat=True))
        return "ready" if any(ready) else "starting" if ready else "absent"

    @cached_property
    def failure(self) -> list[str]:
        """Why the newest request brought no plan."""
        run = self.request
        if run is None or self.busy or run.has_plan:
            return []
        if run.status == Run.Status.CANCELLED:
            return [_("Planning was cancelled before it found a plan.")]
        return kind_of(self.plant).view.why_no_plan(run)

    @property
    def advice(self) -> str:
        return str(kind_of(self.plant).view.advice)

    @property
    def infeasible(self) -> bool:
        return self.request is not None and (self.request.plan or {}).get("status") == "infeasible"

    @cached_property
    def obstacle(self) -> str:
        """What the plant lacks before it can be planned at all."""
        try:
            kind_of(self.plant).planning.require_plannable(self.plant, self.cycle)
        except ConflictError as error:
            return str(error)
        return ""

    @property
    def last_edit(self) -> str:
        return last_edit(self.scenario) if self.scenario else ""

    @property
    def can_undo(self) -> bool:
        return self.scenario is not None and self.scenario.cycle == self.cycle and bool(self.scenario.undo)

    @property
    def can_redo(self) -> bool:
        return self.scenario is not None and self.scenario.cycle == self.cycle and bool(self.scenario.redo)

    @property
    def terms(self) -> list[WeightSlider]:
        about = kind_of(self.plant).view.about_weights(self.plant)
        return [
            WeightSlider(name, label, self.choices.weight(name), about.get(name, ""))
            for name, label in kind_of(self.plant).planning.terms(self.plant).items()
        ]

    @property
    def trials(self) -> list[TriedCapacity]:
        later = {int(cycle): each for cycle, each in self.choices.later_capacities.items()}
        tried = dict([(None, self.choices.capacities), *sorted(later.items())])
        amounts = {cycle: each.model_dump() for cycle, each in tried.items()}
        if not any(group for each in amounts.values() for group in each.values()):
            return []
        rows, in_cycle = (
            kind_of(self.plant).workbench.capacities(self.plant, self.cycle),
            _("Cycle %(cycle)d: %(name)s"),
        )
        return [
            TriedCapacity(
                row.label if cycle is None else in_cycle % {"cycle": cycle, "name": row.label},
                each[row.group][row.code] / row.scale,
                *(row.unit, cycle, row.group, row.code),
            )
            for cycle, each in amounts.items()
            for row in rows
            if row.code in each[row.group]
        ]

    @property
    def plans_whole_book(self) -> bool:
        return kind_of(self.plant).view.plans_whole_book(self.plant)

    @property
    def subject(self) -> str:
        """A token that changes when the tables under the plan need to be read again."""
        shown = self.shown and (self.shown.pk, self.shown.finished)
        return f"{shown}{self.scenario and self.scenario.version}"

    @property
    def state(self) -> str:
        """A token that is cheap to work out, and changes whenever the page would."""
        run = self.request
        newest = run and (run.pk, run.finished, run.lane == Run.Lane.LONG and (run.status, *_standing(run)))
        return f"{self.subject}{newest}{self.plant.revision}/{self.cycle}{self.worker}"


def _standing(run: Run) -> list[float | None]:
    return [run.objective, run.bound, *((run.lookahead or {}).get(name) for name in ("objective", "bound"))]
