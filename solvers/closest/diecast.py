"""The least shortfall of a die-casting problem, period by period. What falls short is due again in the next."""

from collections.abc import Mapping, Sequence

from solvers.core.base import Plan
from solvers.core.stop import Stop
from solvers.diecast import plan as diecast
from solvers.diecast.problem import Part, Problem
from solvers.solving import solve

GROWTH_PER_PERIOD_OWED = 1.25
# What an hour spent on a later period's demand is worth at most, against one spent on the period in hand.
LATER_SHARE = 0.5
NEARLY_MET = 0.99
LEAST_ITERATIONS, LEAST_WORK_SECONDS = 3, 5.0


def ease(
    problem: Problem, urgency: Mapping[str, Sequence[float]], stop: Stop, warm_start: Plan | None, seed: int
) -> tuple[Problem, Plan] | None:
    """The problem with the minimum demand that can be met, and a plan for it. None if `stop` is cancelled first."""
    periods = len(problem.periods)
    demand = {part.id: list(part.demand_min) for part in problem.parts}
    weights = {part.id: list(urgency[part.id]) for part in problem.parts}
    plan: diecast.Plan | None = None
    for period in range(periods):
        if plan is None or any(plan.deliveries[name][period] < due[period] for name, due in demand.items()):
            start, share = plan or warm_start or _idle(problem), stop.share(2 / (periods - period + 1))
            if (plan := _most_met(_softened(problem, demand, weights, period), period, start, share, seed)) is None:
                return None
        for name, due in demand.items():
            short = due[period] - plan.deliveries[name][period]
            due[period] -= short
            if short and period + 1 < periods:
                due[period + 1] += short
                grown = GROWTH_PER_PERIOD_OWED * weights[name][period]
                weights[name][period + 1] = max(weights[name][period + 1], grown)
    parts = [with_minimum(part, demand[part.id]) for part in problem.parts]
    return None if plan is None else (problem.model_copy(update={"parts": parts}), plan)


def _most_met(softened: Problem, period: int, start: Plan, stop: Stop, seed: int) -> diecast.Plan | None:
    """Rounding to whole pieces leaves parts short by a piece or two. A second try requires those in full."""
    if (plan := _solve(softened, start, stop.share(0.75), seed)) is None:
        return None
    due = {part.id: (part.demand_max or part.demand_min)[period] for part in softened.parts}
    nearly = {name for name, count in due.items() if plan.deliveries[name][period] >= NEARLY_MET * count}
    if all(plan.deliveries[name][period] == due[name] for name in nearly):
        return plan
    parts = [_required(part, period, due[part.id]) if part.id in nearly else part for part in softened.parts]
    return _solve(softened.model_copy(update={"parts": parts}), plan, stop, seed) or plan


def _solve(problem: Problem, start: Plan, stop: Stop, seed: int) -> diecast.Plan | None:
    plan = solve(problem, time_limit=stop.remaining, warm_start=start, seed=seed, cancelled=stop.cancelled).plan
    if isinstance(plan, diecast.Plan) and plan.status == "feasible" and not any(run.quantity for run in plan.runs):
        # On a busy machine the time can pass before anything is tried, and the plant would then be left idle.
        plan = solve(
            problem,
            time_limit=LEAST_WORK_SECONDS,
            iterations=LEAST_ITERATIONS,
            warm_start=start,
            seed=seed,
            cancelled=stop.cancelled,
        ).plan
    return plan if isinstance(plan, diecast.Plan) and plan.found else None


def _required(part: Part, period: int, pieces: int) -> Part:
    return part.model_copy(update={"demand_min": [*part.demand_min[:period], pieces, *part.demand_min[period + 1 :]]})


def _idle(problem: Problem) -> diecast.Plan:
    return diecast.Plan(status="feasible", deliveries={part.id: [0] * len(problem.periods) for part in problem.parts})


def _softened(problem: Problem, demand: dict[str, list[int]], weights: dict[str, list[float]], period: int) -> Problem:
    """Demand before this period must be met. The rest is optional and earns a margin, and nothing has a cost."""
    slowest = max((route.hours_per_piece for part in problem.parts for route in part.machines.values()), default=0.0)
    periods, parts = len(problem.periods), []
    for part in problem.parts:
        hours = min((route.hours_per_piece for route in part.machines.values()), default=0.0)
        later = LATER_SHARE * (hours / slowest if hours else 1.0)
        margins = [later * (1 - (at - period) / (2 * periods)) for at in range(period + 1, periods)]
        fields = {
            "demand_min": demand[part.id][:period] + [0] * (periods - period),
            "demand_max": list(demand[part.id]),
            "margin": [*[0.0] * period, weights[part.id][period], *margins],
            "holding_cost": 0.0,
            "machines": {name: route.model_copy(update={"setup_cost": 0.0}) for name, route in part.machines.items()},
        }
        parts.append(part.model_copy(update=fields))
    return problem.model_copy(update={"parts": parts})


def with_minimum(part: Part, least: list[int]) -> Part:
    """Nothing is sold beyond the orders while the part is owed."""
    if least == part.demand_min:
        return part
    most, owed = [], 0
    for met, due, limit in zip(least, part.demand_min, part.demand_max or part.demand_min, strict=True):
        owed += due - met
        most.append(met if owed else met + limit - due)
    return part.model_copy(update={"demand_min": least, "demand_max": most})
