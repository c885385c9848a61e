"""Questions about a plan that take a solve: what a line would cost if it were in, and what capacity is worth."""

from dataclasses import dataclass, replace

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.kind import kind_of
from dss.core.plan_view import Capacity, PlanView
from dss.core.sentences import say
from dss.core.snapshot import Snapshot
from dss.models import Question, Run
from dss.runs.findings import WHY, WORTH
from dss.runs.inputs import view_of
from dss.runs.queue import QUICK_LANE_SECONDS, cancel_run, start_run
from dss.workbench.difference import Difference
from orders.errors import ConflictError

SECONDS = 1.5
UNLISTED_SHOWN = 10


@dataclass(frozen=True)
class Price:
    """What pinning a line in would do. Without a plan, `reasons` and `conflicts` say why it cannot be."""

    cost: float | None
    difference: Difference | None
    reasons: list[str]
    conflicts: list[str]


@dataclass(frozen=True)
class Bottleneck:
    capacity: Capacity
    amount: float
    # None if it was not worked out in the time.
    worth: float | None

    @property
    def units(self) -> float:
        return self.amount / self.capacity.scale


def answering(about: Run, line: str = "", purpose: str = WORTH) -> Run | None:
    """The run that answers the question about this line or, with no line, the question of this purpose."""
    asked = Run.objects.filter(question__about=about, question__line=line, purpose=WHY if line else purpose)
    return asked.filter(cancel_requested=False).exclude(status=Run.Status.CANCELLED).first()


def ask_why(plan: PlanView, user: User | None, key: str) -> Run:
    cause = plan.cause(plan.lines[key])
    if cause is None:
        raise ConflictError(_("This line is already in the plan."))
    pinned_in = kind_of(plan.run.plant).pinned_in
    if plan.lines[key]["waits"] or pinned_in is None:
        raise ConflictError(cause.sentence)
    return _ask(plan.run, user, WHY, pinned_in(_snapshot_of(plan.run), key), key)


def ask_worth(about: Run, user: User | None) -> Run:
    return _ask(about, user, WORTH, replace(_snapshot_of(about), lookahead=None))


@transaction.atomic
def ask_in_long_lane(about: Run, user: User | None, purpose: str, seconds: float) -> Run:
    """Start a long run whose attempt reads the plan itself, and cancel those about the scenario's earlier plans."""
    _require_finished(about)
    if about.scenario_id is not None:
        earlier = Run.objects.filter(purpose=purpose, question__about__scenario=about.scenario_id)
        for run in earlier.filter(status__in=Run.UNFINISHED):
            cancel_run(run)
    run = start_run(
        about.plant,
        user,
        time_limit=max(seconds, 1.5 * QUICK_LANE_SECONDS),
        choices=Choices.read(about.choices),
        purpose=purpose,
        snapshot=Snapshot({}, [], {}),
    )
    Question.objects.create(about=about, run=run)
    return run


def price_of(plan: PlanView, answer: Run) -> Price:
    pinned = view_of(answer) if answer.has_plan else None
    if pinned is None or pinned.objective is None or plan.objective is None:
        return Price(None, None, [say(reason) for reason in answer.reasons], answer.findings.get("conflicts", []))
    # A pin can only lose value. If the search happens on a better plan, the line costs nothing.
    loss = plan.objective - pinned.objective
    return Price(max(0.0, loss if plan.maximises else -loss), Difference.between(plan, pinned), [], [])


def bottlenecks(about: Run, answer: Run) -> list[Bottleneck]:
    """The capacities and their worths, most valuable first. `amount` is what the plan had, in stored units."""
    worth, tried = answer.findings.get("worth", {}), Choices.read(about.choices).capacities.model_dump()
    found = [
        Bottleneck(row, tried[row.group].get(row.code, row.own or 0), worth[row.group][row.code])
        for row in kind_of(about.plant).workbench.capacities(about.plant, about.cycle)
        if row.code in worth.get(row.group, {})
    ]
    found.sort(key=lambda bottleneck: -(bottleneck.worth or 0))
    unlisted = [each for each in found if not each.capacity.listed and each.worth][:UNLISTED_SHOWN]
    return [each for each in found if each.capacity.listed or each in unlisted]


def _snapshot_of(run: Run) -> Snapshot:
    given = run.input
    return Snapshot(given.problem, given.lines, given.facts, given.lookahead if run.lookahead else None)


def _require_finished(about: Run) -> None:
    if not (about.finished and about.has_plan):
        raise ConflictError(_("Wait until the plan is finished, or stop it."))


@transaction.atomic
def _ask(about: Run, user: User | None, purpose: str, snapshot: Snapshot, line: str = "") -> Run:
    _require_finished(about)
    if (answer := answering(about, line)) and answer.status != Run.Status.FAILED:
        return answer
    start = about.lookahead if snapshot.lookahead else about.plan
    run = start_run(about.plant, user, time_limit=SECONDS, warm_start=start, purpose=purpose, snapshot=snapshot)
    Question.objects.create(about=about, run=run, line=line)
    return run
