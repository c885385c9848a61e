"""Sets a given `daily`, `shift` or `diecast` plan against another problem, without any search."""

from itertools import accumulate, pairwise
from typing import Any

from solvers.closest.diecast import with_minimum
from solvers.closest.solving import limited, made_by
from solvers.core.base import Plan, Problem
from solvers.diecast.plan import Plan as DiecastPlan
from solvers.diecast.problem import Part
from solvers.diecast.problem import Problem as DiecastProblem


def fit(problem: Problem, plan: Plan, solved: Problem) -> tuple[Problem, Plan]:
    """The problem with no more hard demand than the plan meets, and the plan less the items that the problem lacks.

    `solved` is the problem that the plan was made for, and has the same periods. The result is unchecked.
    """
    if isinstance(problem, DiecastProblem) and isinstance(plan, DiecastPlan) and isinstance(solved, DiecastProblem):
        return _fit_diecast(problem, plan, solved)
    return _fit_stocked(problem, plan)


def _fit_stocked(problem: Any, plan: Any) -> tuple[Problem, Plan]:
    known = {item.id for item in problem.items}
    if problem.kind == "daily":
        kept = [(heat, {name: count for name, count in heat.items.items() if name in known}) for heat in plan.heats]
        work = {"heats": [heat.model_copy(update={"items": items}) for heat, items in kept if items]}
    else:
        lots = [[lot for lot in shift.lots if lot.item in known] for shift in plan.shifts]
        work = {"shifts": [each.model_copy(update={"lots": own}) for each, own in zip(plan.shifts, lots, strict=True)]}
    plan = plan.model_copy(update=work)
    made = made_by(problem, plan)
    items = [limited(item, made[item.id]) if item.backlog_cost is None else item for item in problem.items]
    return problem.model_copy(update={"items": items}), plan


def _fit_diecast(problem: DiecastProblem, plan: DiecastPlan, solved: DiecastProblem) -> tuple[Problem, Plan]:
    index = {period.id: at for at, period in enumerate(problem.periods)}
    made = {part.id: [0] * len(index) for part in problem.parts}
    runs = [run for run in plan.runs if run.part in made]
    for run in runs:
        made[run.part][index[run.period]] += run.quantity
    beyond = {
        part.id: [sold - least for sold, least in zip(plan.deliveries[part.id], part.demand_min, strict=True)]
        for part in solved.parts
    }
    parts, deliveries = [], {}
    for part in problem.parts:
        eased, deliveries[part.id] = _deliver(part, made[part.id], beyond.get(part.id, [0] * len(index)))
        parts.append(eased)
    return problem.model_copy(update={"parts": parts}), plan.model_copy(update={"runs": runs, "deliveries": deliveries})


def _deliver(part: Part, made: list[int], beyond: list[int]) -> tuple[Part, list[int]]:
    """The orders come first. Of what the plan sold `beyond` them, it keeps what is still wanted and to spare."""
    supply = list(accumulate(made, initial=int(part.initial_stock)))
    met = list(map(min, accumulate(part.demand_min, initial=0), supply))
    part = with_minimum(part, [after - before for before, after in pairwise(met)])
    spare = list(accumulate((has - owes for has, owes in zip(supply[:0:-1], met[:0:-1], strict=True)), min))[::-1]
    deliveries, sold = [], 0
    for least, most, wish, free in zip(part.demand_min, part.demand_max or part.demand_min, beyond, spare, strict=True):
        extra = min(wish, most - least, free - sold)
        deliveries.append(least + extra)
        sold += extra
    return part, deliveries
