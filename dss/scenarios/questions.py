"""Questions about a plan that take a solve: what a line would cost if it were in, and what capacity is worth."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from dss.choices import Choices
from dss.kinds import Snapshot, job
from dss.models import Question, Run
from dss.runs.findings import WHY, WORTH
from dss.runs.queue import start_run
from dss.scenarios.difference import Difference
from dss.scenarios.viewing import Capacity, PlanView, view_of
from dss.sentences import say
from orders.errors import ConflictError

SECONDS = 1.5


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
    worth: float

    @property
    def units(self) -> float:
        return self.amount / self.capacity.scale


def answering(about: Run, line: str = "") -> Run | None:
    """The run that answers the question about this line or, with no line, about capacity."""
    asked = Run.objects.filter(question__about=about, question__line=line)
    return asked.exclude(status=Run.Status.CANCELLED).first()


def ask_why(plan: PlanView, user: User | None, key: str) -> Run:
    cause = plan.cause(plan.lines[key])
    if cause is None:
        raise ConflictError(_("This line is already in the plan."))
    if plan.lines[key]["waits"] or not plan.prices_lines:
        raise ConflictError(cause.sentence)
    return _ask(plan.run, user, WHY, job(plan.run.plant, "view").pinned_in(plan.run.input.problem, key), key)


def ask_worth(about: Run, user: User | None) -> Run:
    return _ask(about, user, WORTH, about.input.problem)


def price_of(plan: PlanView, answer: Run) -> Price:
    if answer.objective is None or plan.run.objective is None:
        return Price(None, None, [say(reason) for reason in answer.reasons], answer.findings.get("conflicts", []))
    # A pin can only lose value. If the search happens on a better plan, the line costs nothing.
    loss = plan.run.objective - answer.objective
    return Price(max(0.0, loss if plan.maximises else -loss), Difference.between(plan, view_of(answer)), [], [])


def bottlenecks(about: Run, answer: Run) -> list[Bottleneck]:
    """Most valuable first. `amount` is what the plan had, as stored."""
    worth, tried = answer.findings.get("worth", {}), Choices.read(about.choices).capacities.model_dump()
    found = [
        Bottleneck(row, tried[row.group].get(row.code, row.own or 0), worth[row.group][row.code])
        for row in job(about.plant, "view").capacities(about.plant, about.cycle)
        if row.code in worth.get(row.group, {})
    ]
    return sorted(found, key=lambda bottleneck: -bottleneck.worth)


@transaction.atomic
def _ask(about: Run, user: User | None, purpose: str, problem: dict, line: str = "") -> Run:
    if not (about.finished and about.has_plan):
        raise ConflictError(_("Wait until the plan is finished, or stop it."))
    if (answer := answering(about, line)) and answer.status != Run.Status.FAILED:
        return answer
    snapshot = Snapshot(problem, about.input.lines, about.input.facts)
    run = start_run(about.plant, user, time_limit=SECONDS, warm_start=about.plan, purpose=purpose, snapshot=snapshot)
    Question.objects.create(about=about, run=run, line=line)
    return run
