"""Plans along the trade-off between late lines and the cost of melting and stock, for a plant that plans for dates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

import solvers
from dss.core.choices import Choices
from dss.kinds.cycle.planning.problem import build
from dss.kinds.cycle.results.lookahead import Lookahead, require_lookahead
from dss.kinds.cycle.results.stored import facts_of
from dss.models import Run, Scenario
from dss.runs.solving import Attempt
from dss.runs.staleness import changes_under
from dss.workbench import editing, edits, questions
from orders.errors import ConflictError
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem

PURPOSE = "trade_off"
VARIED = ("due_date", "melting", "stock")
# From the plan that saves most to the one that is most on time. A late line costs several heats, hence the wide range.
WEIGHTS = [(0.1, 20.0, 20.0), (0.0, 4.0, 4.0), (0.2, 2.0, 2.0), (1.0, 1.0, 1.0), (4.0, 0.2, 0.2)]
SECONDS_EACH, SECONDS_EACH_PER_LINE = 2.0, 5e-4


@dataclass(frozen=True)
class Point:
    """A plan's real money over the whole book. `index` is its place in the answer, or None for the plan asked about."""

    index: int | None
    weights: dict[str, float]
    late_lines: int
    melt_cost: float
    stock_cost: float
    lateness_cost: float

    @property
    def cost(self) -> float:
        """Lateness is on the other axis, so it is not counted here."""
        return self.melt_cost + self.stock_cost

    @property
    def total_cost(self) -> float:
        return self.cost + self.lateness_cost

    def is_as_good_as(self, other: "Point") -> bool:
        return self.late_lines <= other.late_lines and round(self.cost) <= round(other.cost)


def answering(about: Run) -> Run | None:
    """One answer serves every plan of the same data whose choices differ only in the weights that it varies."""
    runs = Run.objects.filter(plant=about.plant_id, purpose=PURPOSE, cycle=about.cycle, cancel_requested=False)
    same_data = runs.filter(Q(question__about=about) | Q(revision=about.revision))
    wanted = _unvaried(about.choices)
    found = (pk for pk, choices in same_data.values_list("pk", "choices") if _unvaried(choices) == wanted)
    return runs.filter(pk=next(found, 0)).first()


@transaction.atomic
def ask(about: Run, user: User | None) -> Run:
    require_lookahead(about)
    if (answer := answering(about)) and answer.status != Run.Status.FAILED:
        return answer
    if changes_under(about):
        raise ConflictError(_("This plan is out of date. Plan again first."))
    seconds = len(WEIGHTS) * (SECONDS_EACH + SECONDS_EACH_PER_LINE * len(about.input.lines))
    return questions.ask_in_long_lane(about, user, PURPOSE, seconds)


def points(about: Run, answer: Run) -> list[Point]:
    """The plan asked about, and those that no other is as good as, from the fewest late lines to the most."""
    choices = Choices.read(about.choices)
    own = Point(None, {term: choices.weight(term) for term in VARIED}, **_measures(require_lookahead(about)))
    found = [Point(index, **each["point"]) for index, each in enumerate(answer.findings.get("plans", []))]
    return without_dominated(own, found)


def without_dominated(own: Point, found: list[Point]) -> list[Point]:
    kept = [own]
    for point in sorted(found, key=lambda point: (point.late_lines, round(point.cost), point.total_cost)):
        if not any(other.is_as_good_as(point) for other in kept):
            kept.append(point)
    return sorted(kept, key=lambda point: (point.late_lines, point.cost))


def take(scenario: Scenario, user: User | None, version: int | None, index: int) -> Scenario:
    """Give the scenario one plan's weights, and re-plan from that plan."""
    with editing.step(scenario, user, version) as row:
        latest = editing.latest_plan(row)
        answer = answering(latest) if latest and latest.cycle == row.cycle else None
        plans = answer.findings.get("plans", []) if answer else []
        if not 0 <= index < len(plans):
            raise ConflictError(_("The plan has changed since this was worked out. Look again, and choose."))
        row.choices = edits.weigh(Choices.read(row.choices), plans[index]["point"]["weights"]).stored()
        editing.request_plan(row, user, start=plans[index]["plan"])
    return row


class TradeOffAttempt(Attempt):
    def work(self) -> Callable[[], None]:
        about = self.run.question.about
        choices, lines, facts = Choices.read(about.choices), about.input.lines, facts_of(about)
        tried = [dict(zip(VARIED, weights, strict=True)) for weights in WEIGHTS]
        problems = [build(about.plant, about.cycle, edits.weigh(choices, each)).lookahead for each in tried]

        def search() -> None:
            plans = []
            for weights, problem_file in zip(tried, problems, strict=True):
                if problem_file and not self.halt.is_set():
                    problem = cast(Problem, solvers.read_problem(problem_file))
                    if (plan := self._solve(problem, Plan.model_validate(about.lookahead))).found:
                        point = {"weights": weights, **_measures(Lookahead(problem, plan, lines, facts, {}))}
                        plans.append({"point": point, "plan": plan.model_dump()})
            self.findings = {"plans": plans}

        return search

    def _solve(self, problem: Problem, start: Plan) -> Plan:
        # One thread leaves a core for the planner's sliders.
        plan = solvers.solve(
            problem,
            time_limit=self.run.time_limit / len(WEIGHTS),
            threads=1,
            warm_start=start,
            cancelled=self.halt.is_set,
        ).plan
        return cast(Plan, plan)


def _measures(ahead: Lookahead) -> dict[str, Any]:
    costs = {name: round(getattr(ahead, name), 2) for name in ("melt_cost", "stock_cost", "lateness_cost")}
    return {"late_lines": len(ahead.late), **costs}


def _unvaried(choices: dict[str, Any]) -> Choices:
    return edits.weigh(Choices.read(choices), dict.fromkeys(VARIED, 1))
