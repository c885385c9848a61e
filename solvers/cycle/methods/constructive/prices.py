"""What a minute of each operation is worth, so that items can be ranked by their value net of the time they take."""

import numpy as np

from solvers.cycle.arrays import Equipment, Floats, ItemArrays
from solvers.cycle.capacity import heats_for_most_metal

ROUNDS = 120
FIRST_STEP, LAST_STEP = 0.05, 0.001


def operation_charges(equipment: Equipment, items: ItemArrays) -> Floats:
    """By item: the price of one piece's minutes.

    Prices rise on the limits that the paying items would overrun, and fall on the others, with all heats taken as
    one pool of metal. That is a subgradient search on the dual of the linear relaxation.
    """
    metal_kg, cost_per_kg = _metal(equipment)
    pieces = np.where(items.weight_kg <= equipment.capacity_kg.max(initial=0.0), items.quantity, 0)
    value = items.value - cost_per_kg * items.weight_kg
    limits = np.maximum(np.append(items.limit_min, metal_kg), 1e-6)
    shares = np.column_stack([items.minutes, items.weight_kg]) / limits
    at_stake = (np.maximum(value, 0) * np.minimum(pieces, 1 / np.maximum(shares.max(axis=1), 1e-12))).sum()
    prices = np.zeros(len(limits))
    for size in np.geomspace(FIRST_STEP, LAST_STEP, ROUNDS):
        taken = pieces * (items.required | (value > np.einsum("il,l->i", shares, prices)))
        overrun = np.einsum("i,il->l", taken, shares) - 1
        prices = np.maximum(0, prices + size * (prices.sum() or at_stake / len(limits)) * np.clip(4 * overrun, -1, 1))
    return np.einsum("il,l->i", shares[:, :-1], prices[:-1])


def _metal(equipment: Equipment) -> tuple[float, float]:
    """The most that the furnaces can melt, and what a kilogram of it costs."""
    heats = heats_for_most_metal(equipment, equipment.max_heats, equipment.reactor_heats)
    metal_kg = float((heats * equipment.capacity_kg).sum())
    return metal_kg, float((heats * equipment.heat_cost).sum()) / metal_kg if metal_kg else 0.0
