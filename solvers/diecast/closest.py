"""The least shortfall of a die-casting problem, one period after another. What falls short is due again in the next."""

from collections.abc import Mapping, Sequence

from solvers.base import Plan
from solvers.diecast import plan as diecast
from solvers.diecast.problem import Part, Problem
from solvers.solving import solve
from solvers.stop import Stop

GROWTH_PER_PERIOD_OWED = 1.25
# What an hour spent on a later period's demand is worth at most, against one spent on the period in hand.
LATER_SHARE = 0.5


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
            found = solve(
                _softened(problem, demand, weights, period),
                time_limit=stop.remaining * 2 / (periods - period + 1),
                warm_start=plan or warm_start or _idle(problem),
                seed=seed,
                cancelled=stop.cancelled,
            ).plan
            if not isinstance(found, diecast.Plan) or not found.found:
                return None
            plan = found
        for name, due in demand.items():
            short = due[period] - plan.deliveries[name][period]
            due[period] -= short
            if short and period + 1 < periods:
                due[period + 1] += short
                grown = GROWTH_PER_PERIOD_OWED * weights[name][period]
                weights[name][period + 1] = max(weights[name][period + 1], grown)
    parts = [_with_minimum(part, demand[part.id]) for part in problem.parts]
    return None if plan is None else (problem.model_copy(update={"parts": parts}), plan)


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


def _with_minimum(part: Part, least: list[int]) -> Part:
    """Nothing is sold beyond the orders while the part is owed."""
    if least == part.demand_min:
        return part
    most, owed = [], 0
    for met, due, limit in zip(least, part.demand_min, part.demand_max or part.demand_min, strict=True):
        owed += due - met
        most.append(met if owed else met + limit - due)
    return part.model_copy(update={"demand_min": least, "demand_max": most})
