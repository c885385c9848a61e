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
    room_min, metal_kg = limits[:-1], limits[-1]
    fitting = np.minimum(items.minutes.times_within(room_min), metal_kg / np.maximum(items.weight_kg, 1e-12))
    stakes = np.maximum(value, 0) * np.minimum(pieces, fitting)
    # The price of a limit that few items use moves in steps as small as their share of the value.
    is_wide = np.append(items.minutes.wide_columns(), True)
    own_stake = np.append(np.bincount(items.minutes.column, stakes[items.minutes.row], len(room_min)), 0.0)
    reach = np.where(is_wide, 1.0, own_stake / max(stakes.sum(), 1e-300))
    prices = np.zeros(len(limits))
    for size in np.geomspace(FIRST_STEP, LAST_STEP, ROUNDS):
        charges = items.minutes.row_sums(prices[:-1] / room_min) + items.weight_kg * prices[-1] / metal_kg
        taken = pieces * (items.required | (value > charges))
        overrun = np.append(items.minutes.column_sums(taken), (taken * items.weight_kg).sum()) / limits - 1
        scale = prices[is_wide].sum() or stakes.sum() / is_wide.sum()
        prices = np.maximum(0, prices + size * scale * reach * np.clip(4 * overrun, -1, 1))
    return items.minutes.row_sums(prices[:-1] / room_min)


def _metal(equipment: Equipment) -> tuple[float, float]:
    """The most that the furnaces can melt, and what a kilogram of it costs."""
    heats = heats_for_most_metal(equipment, equipment.max_heats, equipment.reactor_heats)
    metal_kg = float((heats * equipment.capacity_kg).sum())
    return metal_kg, float((heats * equipment.heat_cost).sum()) / metal_kg if metal_kg else 0.0
