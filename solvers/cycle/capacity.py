"""How many heats, and how much metal, a cycle has at the most."""

import numpy as np

from solvers.core.base import TOLERANCE
from solvers.cycle.arrays import TOLERANCE_USED, Equipment, Floats, Ints, ItemArrays, tolerant
from solvers.cycle.problem import Problem


def open_heats(equipment: Equipment) -> tuple[Ints, Ints]:
    """The heats that locks leave to each furnace, and to each reactor."""
    locks = np.bincount(equipment.lock_furnace, minlength=len(equipment.reactor))
    by_reactor = equipment.reactor_heats - np.bincount(
        equipment.reactor[equipment.lock_furnace], minlength=len(equipment.reactor_heats)
    )
    return np.minimum(equipment.max_heats - locks, by_reactor[equipment.reactor]), by_reactor


def largest_furnace_kg(equipment: Equipment) -> Floats:
    """By alloy, the largest furnace that has a heat for it; -1 where none has."""
    usable = equipment.melts & (open_heats(equipment)[0] > 0)[:, None]
    return np.where(usable, equipment.capacity_kg[:, None], -1.0).max(axis=0, initial=-1.0)


def heats_for_most_metal(equipment: Equipment, furnace_heats: Ints, reactor_heats: Ints) -> Ints:
    """By furnace, the heats that melt the most metal: each reactor's heats go to its largest furnaces first."""
    heats, left = np.zeros_like(furnace_heats), reactor_heats.copy()
    for furnace in np.argsort(-equipment.capacity_kg, kind="stable"):
        heats[furnace] = max(0, min(furnace_heats[furnace], left[equipment.reactor[furnace]]))
        left[equipment.reactor[furnace]] -= heats[furnace]
    return heats


def most_melted_kg(equipment: Equipment) -> float:
    """The most metal that the heats outside the locks can melt."""
    return float((heats_for_most_metal(equipment, *open_heats(equipment)) * equipment.capacity_kg).sum())


def loosened(problem: Problem, equipment: Equipment, items: ItemArrays) -> tuple[Equipment, ItemArrays]:
    """The same arrays with every limit just outside the checker's, so that a proof on them covers every valid plan."""
    whole_min = tolerant(np.array([limit.minutes for limit in problem.minute_limits()], dtype=float))
    capacity_kg, limit_min = (
        equipment.capacity_kg + _margin(equipment.capacity_kg),
        items.limit_min + _margin(whole_min),
    )
    return equipment._replace(capacity_kg=capacity_kg), items._replace(limit_min=limit_min)


def _margin(limits: Floats) -> Floats:
    return 2 * (1 - TOLERANCE_USED) * TOLERANCE * np.maximum(limits, 1.0)
