"""Sets a jobbing plant's plan against data that has changed since it was made."""

from dataclasses import replace
from typing import cast

from django.utils.translation import gettext as _

import solvers
from dss.core.kind import CarriedPlan
from dss.core.mould_limits import is_mould_limit
from dss.core.sentences import say
from dss.core.snapshot import PlanFile, Snapshot
from dss.kinds.cycle.results.stored import heats_of
from dss.models import Run
from orders.formats import first_few
from solvers.cycle.plan import Plan
from solvers.cycle.usage import pieces_in
from solvers.lookahead.methods.due_date import planned_around
from solvers.lookahead.plan import Plan as LookaheadPlan
from solvers.lookahead.problem import Problem as LookaheadProblem
from solvers.registry import problem_from
from solvers.solving import plan_file

NAMES_SHOWN = 3


def lines_concerned(frozen: Snapshot) -> set[str]:
    """A plan of the whole book dates every open line. Any other ignores those that must wait and are not yet late."""
    return {
        line["key"]
        for line in frozen.lines
        if line["waits"] != "hold" and (frozen.lookahead or line["waits"] in (None, "stock") or line["slack"] <= 0)
    }


def essentials(frozen: Snapshot, run: Run) -> Snapshot:
    """Without the stages' names, and the limits of flasks and patterns that no line of the cycle needs."""
    stages = [{**stage, "name": None} for stage in frozen.facts["stages"]]
    needed = {code for item in frozen.problem["items"] for code in item["minutes"]}
    operations = [
        each for each in frozen.problem["operations"] if each["id"] in needed or not is_mould_limit(each["id"])
    ]
    return replace(
        frozen, problem=frozen.problem | {"operations": operations}, facts={**frozen.facts, "stages": stages}
    )


def carry_over(run: Run, now: Snapshot) -> CarriedPlan | list[str]:
    plan = Plan(heats=heats_of(run))
    items = {item["id"] for item in now.problem["items"]}
    if gone := [key for key, moulds in pieces_in(plan.heats).items() if moulds and key not in items]:
        return [_("It pours lines that this cycle may not pour: %(names)s.") % {"names": first_few(gone, NAMES_SHOWN)}]
    problem = solvers.read_problem(now.problem)
    if broken := solvers.check(problem, plan).broken:
        return [say(rule) for rule in broken]
    return CarriedPlan(now, plan_file(problem, plan, run.method).model_dump(), _later_cycles(run, now, plan))


def _later_cycles(run: Run, now: Snapshot, first: Plan) -> PlanFile | None:
    """They stay as they were, as far as they can. New work goes in by the due-date rule."""
    if now.lookahead is None:
        return None
    problem = cast(LookaheadProblem, problem_from(now.lookahead))
    before = LookaheadPlan.model_validate(run.lookahead or {})
    quotes = {key for heat in before.heats_of(problem.cycles[0].id) for key in heat.items} & set(now.facts["held"])
    return plan_file(problem, planned_around(problem, first.heats, before, quotes), run.method).model_dump()
