"""What a furnace's order of heats costs, which pairs it breaks, and which of its empty heats serve no purpose."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from solvers.cycle.arrays import NONE, Equipment, equipment_arrays
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


def sequence_figures(equipment: Equipment, furnace: int, heats: Sequence[int]) -> tuple[float, int]:
    """What a furnace's heats cost net of economy, and how many forbidden pairs they have."""
    if not heats:
        return 0.0, 0
    alloys, last = np.array(heats) % len(equipment.forbidden), equipment.last_alloy[furnace]
    pairs = alloys[:-1], alloys[1:]
    cost = (
        len(heats) * equipment.heat_cost[furnace]
        - np.count_nonzero(equipment.economic[pairs]) * equipment.economy[furnace]
    )
    return float(cost), int(
        np.count_nonzero(equipment.forbidden[pairs]) + (last != NONE and equipment.forbidden[last, alloys[0]])
    )


def is_idle_wash(equipment: Equipment, furnace: int, before: list[int], alloy: int, after: list[int]) -> bool:
    """Whether an empty heat neither bridges a forbidden pair nor pays for itself. Each list has one alloy or none."""
    last = before[0] if before else equipment.last_alloy[furnace]
    if last != NONE and after and equipment.forbidden[last, after[0]]:
        return False
    with_it, without_it = (
        sum(bool(equipment.economic[pair]) for pair in pairwise(row))
        for row in ([*before, alloy, *after], before + after)
    )
    return bool((with_it - without_it) * equipment.economy[furnace] <= equipment.heat_cost[furnace])


def without_idle_washes(problem: Problem, plan: Plan) -> Plan:
    """The plan without its idle washes. An empty heat that may be a locked one stays."""
    equipment, heats = equipment_arrays(problem), []
    locked = {(heat.furnace, heat.alloy) for heat in problem.locked if not any(heat.items.values())}
    for number, furnace in enumerate(problem.furnaces):
        row = [heat for heat in plan.heats if heat.furnace == furnace.id]
        alloys = [problem.alloys.index(heat.alloy) for heat in row]
        for at in reversed(range(len(row))):
            is_kept = any(row[at].items.values()) or (furnace.id, row[at].alloy) in locked
            if not is_kept and is_idle_wash(equipment, number, alloys[:at][-1:], alloys[at], alloys[at + 1 : at + 2]):
                del row[at], alloys[at]
        heats += row
    return Plan(heats=heats)
