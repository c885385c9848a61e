"""The extra heats and hours that would bring a plan's late lines on time, and a scenario that tries them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.plan_view import Capacity
from dss.kinds.cycle.results.lookahead import Lookahead, require_lookahead
from dss.kinds.cycle.workbench.view import capacities
from dss.models import Run, Scenario
from dss.runs.solving import Attempt
from dss.runs.staleness import changes_under
from dss.workbench import edits, manage, questions
from orders.errors import ConflictError
from solvers.core.stop import Stop
from solvers.lookahead.analysis.extra_capacity import extra_capacity, with_extras

PURPOSE = "extra_capacity"
SECONDS, SECONDS_PER_LINE = 6.0, 5e-3


@dataclass(frozen=True)
class Extra:
    """More of one capacity in one cycle. `extra`, and `capacity` which includes it, are in stored units."""

    cycle: int
    delivery: date
    row: Capacity
    extra: float
    capacity: float

    @property
    def extra_units(self) -> float:
        return self.extra / self.row.scale

    @property
    def capacity_units(self) -> float:
        return self.capacity / self.row.scale


@dataclass(frozen=True)
class Offer:
    """With the `extras`, a checked plan delivers the lines `on_time` that were late, and has those `still_late`."""

    extras: list[Extra]
    on_time: list[str]
    still_late: list[str]


def answering(about: Run) -> Run | None:
    return questions.answering(about, purpose=PURPOSE)


@transaction.atomic
def ask(about: Run, user: User | None) -> Run:
    lines = len(require_lookahead(about).lines)
    if (answer := answering(about)) and answer.status != Run.Status.FAILED:
        return answer
    return questions.ask_in_long_lane(about, user, PURPOSE, SECONDS + SECONDS_PER_LINE * lines)


def offer_of(about: Run, answer: Run) -> Offer | None:
    """None until the answer is done."""
    if answer.status != Run.Status.DONE:
        return None
    ahead, found = require_lookahead(about), answer.findings
    rows = {(row.group, row.code): row for row in capacities(about.plant, about.cycle)}
    extras = [
        Extra(cycle, ahead.delivery_of(cycle), rows[group, code], extra, capacity)
        for cycle, group, code, extra, capacity in found["extras"]
        if (group, code) in rows
    ]
    return Offer(extras, sorted(ahead.late.difference(found["late"])), found["late"])


def try_as_scenario(about: Run, user: User | None) -> Scenario:
    """A new scenario with the plan's choices and the extra capacity, which starts from the plan that proved it."""
    answer = answering(about)
    if answer is None or (offer := offer_of(about, answer)) is None or not offer.extras:
        raise ConflictError(_("No extra capacity has been worked out for this plan."))
    if changes_under(about):
        raise ConflictError(_("This plan is out of date. Plan again first."))
    amounts: dict[int, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for each in offer.extras:
        amounts[each.cycle][each.row.group][each.row.code] = each.capacity
    plant, choices = about.plant, Choices.read(about.choices)
    for cycle, by_group in amounts.items():
        choices = edits.set_capacities(plant, choices, by_group, cycle)
    name = manage.spare_name(plant, _("Extra capacity"))
    return manage.create(plant, user, name, choices, about, answer.findings["plan"])


class ExtraCapacityAttempt(Attempt):
    def work(self) -> Callable[[], None]:
        about = self.run.question.about
        ahead, lines = require_lookahead(about), about.input.lines
        problem = ahead.whole_problem()

        def search() -> None:
            stop = Stop(self.run.time_limit, cancelled=self.halt.is_set)
            offer = extra_capacity(problem, ahead.plan, stop)
            cycles = {cycle.id: cycle for cycle in with_extras(problem, offer.extras).cycles}
            totals = [(each, getattr(cycles[each.cycle_id], each.group)[each.id]) for each in offer.extras]
            plan = offer.plan or ahead.plan
            self.findings = {
                "extras": [[int(each.cycle_id), each.group, each.id, each.amount, total] for each, total in totals],
                "late": sorted(Lookahead(problem, plan, lines, ahead.facts, {}).late),
                "plan": plan.model_dump() if offer.extras else None,
            }

        return search
