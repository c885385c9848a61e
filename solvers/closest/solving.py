"""The closest plan: where hard demand cannot be met, move what falls short to the period that can make it.

`solvers.solve` never does this by itself. It answers that such a problem is infeasible.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from solvers.closest.diecast import ease as ease_diecast
from solvers.core.base import Plan, Problem, within
from solvers.core.stop import Stop
from solvers.registry import check
from solvers.solving import Result, prepare, solve

# By item id and period, how much a shortfall of one unit counts. The least is 1.
Urgency = Mapping[str, Sequence[float]]

# How much of the time a method may go without a plan, and how much of the rest is spent on the least shortfall.
FIRST_TRY_SHARE, EASING_SHARE = 0.35, 0.7
LEAST_EASING_SECONDS, LEAST_LAST_SECONDS = 0.5, 0.2


def solve_closest(
    problem: Problem,
    urgency: Urgency,
    method: str = "auto",
    *,
    time_limit: float,
    warm_start: Plan | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    progress: Callable[[Plan], None] = lambda plan: None,
    on_eased: Callable[[Problem], None] = lambda eased: None,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Result:
    """Solve a `daily`, `shift` or `diecast` problem, or else the eased problem, whose hard demand can be met.

    `on_eased` gets that problem before `progress` gets any plan for it. Where `method` finds no plan though one is
    known, `auto` finishes the work.
    """
    prepare(problem.kind, method)
    patience = FIRST_TRY_SHARE * time_limit if urgency else math.inf
    clock, found = Stop(time_limit, cancelled=cancelled), False

    def note(plan: Plan) -> None:
        nonlocal found
        if plan.found:
            found = True
            progress(plan)

    def is_over() -> bool:
        return cancelled() or (not found and clock.elapsed > patience)

    shared: dict[str, Any] = {"seed": seed, "progress": note}
    result = solve(
        problem, method, time_limit=time_limit, warm_start=warm_start, options=options, cancelled=is_over, **shared
    )
    if result.plan.found or not urgency or cancelled():
        return result
    if warm_start is None or not warm_start.found or not check(problem, warm_start).valid:
        prepare(problem.kind, "auto")
        stop = Stop(max(LEAST_EASING_SECONDS, EASING_SHARE * clock.remaining), cancelled=cancelled)
        ease: Any = ease_diecast if problem.kind == "diecast" else _ease_stocked
        if (closest := ease(problem, urgency, stop, warm_start, seed)) is None:
            return result
        eased, warm_start = closest
        if eased != problem:
            on_eased(problem := eased)
    for name, own in ((method, options), ("auto", None)):
        seconds = max(LEAST_LAST_SECONDS, clock.remaining)
        result = solve(
            problem, name, time_limit=seconds, warm_start=warm_start, options=own, cancelled=cancelled, **shared
        )
        if result.plan.found:
            break
    return result


def _ease_stocked(
    problem: Any, urgency: Urgency, stop: Stop, warm_start: Plan | None, seed: int
) -> tuple[Problem, Plan] | None:
    """Plan the firm items alone, with owing them as the only cost. Then ask of each no more than that plan makes."""
    items = [_priced(item, urgency[item.id]) for item in problem.items if item.backlog_cost is None]
    equipment, cost = ("furnaces", "heat_cost") if problem.kind == "daily" else ("alloys", "setup_cost")
    free = [each.model_copy(update={cost: 0.0}) for each in getattr(problem, equipment)]
    softened = problem.model_copy(update={"items": items, equipment: free})
    plan = solve(softened, time_limit=stop.remaining, warm_start=warm_start, seed=seed, cancelled=stop.cancelled).plan
    if not plan.found:
        return None
    made = made_by(problem, plan)
    eased = [limited(item, made[item.id]) if item.backlog_cost is None else item for item in problem.items]
    return problem.model_copy(update={"items": eased}), plan


def _priced(item: Any, urgency: Sequence[float]) -> Any:
    """Owing is priced by the kilogram, and dearer the sooner it is, so that light work due later takes no room."""
    kg, periods = getattr(item, "weight_kg", 1.0) or 1.0, len(urgency)
    costs = [kg * weight * (2 - period / periods) for period, weight in enumerate(accumulate(urgency, max))]
    return item.model_copy(update={"holding_cost": 0.0, "backlog_cost": costs})


def made_by(problem: Any, plan: Any) -> dict[str, list[float]]:
    """By item id and period."""
    index = {period.id: at for at, period in enumerate(problem.periods)}
    made: dict[str, list[float]] = {item.id: [0] * len(index) for item in problem.items}
    if problem.kind == "daily":
        lots = [(name, heat.period, pieces) for heat in plan.heats for name, pieces in heat.items.items()]
    else:
        lots = [(lot.item, shift.period, lot.quantity) for shift in plan.shifts for lot in shift.lots]
    for name, period, amount in lots:
        made[name][index[period]] += amount
    return made


def limited(item: Any, made: list[float]) -> Any:
    supply, due = list(accumulate(made, initial=item.initial_stock)), list(accumulate(item.demand, initial=0))
    if all(map(within, due, supply)):
        return item
    return item.model_copy(update={"demand": [after - before for before, after in pairwise(map(min, due, supply))]})
