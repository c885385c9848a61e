"""What a jobbing shop would have planned without Fornada, from a run's stored problem."""

from copy import copy
from typing import cast

import solvers
from dss.core.report_figures import BaselinePlan
from dss.core.snapshot import ProblemFile
from dss.kinds.cycle.planning.equipment import unused_wash_name
from dss.kinds.cycle.results.stored import facts_of
from dss.models import Run
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem
from solvers.lookahead.plan import Plan as LookaheadPlan

METHOD = "due-date"


def baseline(run: Run, seconds: float) -> BaselinePlan | None:
    """The due-date rule's plan. It covers the whole book only if the run has a look-ahead to compare it with."""
    problem, wash = _with_wash_alloy(Problem.model_validate(run.input.problem), facts_of(run).get("wash_alloy"))
    problem_file = run.input.lookahead or _one_cycle_lookahead(run, problem) | {"wash_alloy": wash}
    found = solvers.solve(solvers.read_problem(problem_file), METHOD, time_limit=seconds, threads=1).plan
    if found.objective is None or run.objective is None:
        return None
    plan = Plan(
        heats=_without_holds(cast(LookaheadPlan, found).heats_of(str(run.cycle)), {item.id for item in problem.items})
    )
    unsaved = copy(run)
    if run.lookahead:
        unsaved.lookahead, objective = found.model_dump(), found.objective
        gain = objective - run.lookahead["objective"]
    else:
        objective = solvers.check(problem, plan).objective
        gain = run.objective - objective
    return BaselinePlan(METHOD, unsaved, plan.model_dump(), objective, gain)


def _with_wash_alloy(problem: Problem, wash: str | None) -> tuple[Problem, str | None]:
    """A shop can always wash a furnace, though the problem that an older run stored may not list a wash alloy."""
    if wash is not None or not problem.forbidden:
        return problem, wash
    wash = unused_wash_name(problem.alloys)
    furnaces = [each.model_copy(update={"alloys": each.alloys and [*each.alloys, wash]}) for each in problem.furnaces]
    return problem.model_copy(update={"alloys": [*problem.alloys, wash], "furnaces": furnaces}), wash


def _one_cycle_lookahead(run: Run, problem: Problem) -> ProblemFile:
    slack = {line["key"]: line["slack"] for line in run.input.lines}
    items = [
        item.model_dump(exclude={"value", "split_cost", "partial_cost"})
        | {"due": slack[item.id], "unplanned_cost": 1.0}
        for item in problem.items
    ]
    return problem.model_dump(exclude={"items"}) | {
        "kind": "lookahead",
        "cycles": [{"id": str(run.cycle)}],
        "items": items,
    }


def _without_holds(heats: list[Heat], keys: set[str]) -> list[Heat]:
    """An accepted quote's pieces are not poured, and a heat that has no others is not melted."""
    kept = [heat.model_copy(update={"items": {k: n for k, n in heat.items.items() if k in keys}}) for heat in heats]
    return [own for own, heat in zip(kept, heats, strict=True) if own.items or not heat.items]
