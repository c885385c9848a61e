"""Take out empty heats that serve no purpose."""

from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


def without_idle_washes(problem: Problem, plan: Plan) -> Plan:
    """Keep an empty heat only if it may be a locked one, bridges a forbidden pair, or earns more than it costs."""
    forbidden = {tuple(pair) for pair in problem.forbidden}
    locked = {(heat.furnace, heat.alloy) for heat in problem.locked if not any(heat.items.values())}
    heats = []
    for furnace in problem.furnaces:
        row = [heat for heat in plan.heats if heat.furnace == furnace.id]
        for place in reversed(range(len(row))):
            if any(row[place].items.values()) or (furnace.id, row[place].alloy) in locked:
                continue
            before, after = row[max(0, place - 1) : place], row[place + 1 : place + 2]
            if after and (before[0].alloy if before else furnace.last_alloy, after[0].alloy) in forbidden:
                continue
            with_it, without_it = Plan(heats=[*before, row[place], *after]), Plan(heats=before + after)
            if melt_cost(problem, without_it) <= melt_cost(problem, with_it):
                del row[place]
        heats += row
    return Plan(heats=heats)
