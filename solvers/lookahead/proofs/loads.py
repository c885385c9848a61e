"""Rows for one alloy's pooled model that count what whole pieces leave empty in each heat."""

import numpy as np

from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats
from solvers.heats.diving import Diver
from solvers.heats.knapsack import best_loads, new_knapsack
from solvers.heats.mix import Melt
from solvers.lookahead.proofs.relaxation import Pooled
from solvers.lookahead.proofs.shares import Shares


def load_values(shares: Shares, heats: Floats, stop: Stop) -> Floats:
    """[cycle, item]: what a piece pays for its place, if these heats, by cycle and furnace, are packed well."""
    cost = shares.cost.T / shares.quantity
    dearest = np.minimum(cost[-1], cost.min(axis=0) + shares.equipment.heat_cost.max())
    value, (cycle, furnace) = np.maximum(dearest - cost[:-1], 0.0), np.nonzero(heats)
    sorts = shares.capacity_kg[furnace], np.zeros(len(cycle)), heats[cycle, furnace].astype(np.int64)
    return np.maximum(value - Diver(Melt(shares.weight_kg, shares.quantity, value[cycle], *sorts)).prove(stop), 0.0)


def limit_loads(relaxation: Pooled, shares: Shares, value: Floats) -> None:
    """Whatever the pieces are valued at, a cycle pours no more than the best load for each of its heats."""
    model, item, cycle = relaxation.model, relaxation.item, relaxation.cycle
    kept = np.zeros_like(value)
    kept[cycle, item] = value[cycle, item] / max(value.max(), 1e-300)
    sack, furnaces = new_knapsack(shares.weight_kg, shares.quantity), len(shares.capacity_kg)
    best = best_loads(sack, kept.repeat(furnaces, axis=0), np.tile(shares.capacity_kg, len(kept)), 1e-5)[0]
    rows = model.rows(len(kept), upper=0.0)
    model.add(rows[cycle], relaxation.share, kept[cycle, item] * shares.quantity[item])
    model.add(rows[:, None], relaxation.heats[:, :, 0], -best.reshape(len(kept), furnaces))
