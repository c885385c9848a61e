"""A mixed integer model that every plan satisfies, so that its optimum is a proved bound.

Whole heats are counted by cycle, furnace and alloy, and an alloy's heats pool their metal. Each furnace walks through
the alloys along pairs that are allowed, from one cycle into the next, which brings in its economies and wash heats.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.arrays import Flags, Ints
from solvers.cycle.methods.common.relaxing import economic_loops
from solvers.lookahead.proofs.shares import Shares

MOST_POURS, MOST_HEAT_COUNTS = 8000, 6000  # in a model for HiGHS
SHORTEST_SECONDS = 0.15  # that are worth giving to HiGHS
OVERRUN_SECONDS = 0.07


class Pooled(NamedTuple):
    """A model, and where its variables are. A pour is an item of `Shares` in a cycle."""

    model: mip.Model
    item: Ints  # by pour
    cycle: Ints  # by pour
    share: Ints  # by pour
    elsewhere: Ints  # by item: its share that is in no pour
    heats: Ints  # [cycle, furnace, alloy]: heats that are not locked
    used: Ints  # [cycle, furnace, alloy]: whether there is any heat


def fits_highs(shares: Shares, kept: Flags) -> bool:
    """Whether the pooled model with these pours is small enough for HiGHS."""
    return bool(kept.sum() <= MOST_POURS and shares.locks.size <= MOST_HEAT_COUNTS)


def in_time(stop: Stop) -> Stop:
    """A rule that ends HiGHS early enough for it to be gone by `stop`."""
    return replace(stop, seconds=stop.seconds - OVERRUN_SECONDS)


def pooled(shares: Shares, kept: Flags) -> Pooled:
    """Only the pours that are `kept` [item, cycle] need heats and minutes. It is no bound until `order_heats` has
    brought in the economies, if there are any."""
    model, equipment = mip.Model(), shares.equipment
    item, cycle = np.nonzero(kept)
    other_cost = np.where(np.pad(kept, ((0, 0), (0, 1))), np.inf, shares.cost).min(axis=1)
    share = model.variables(len(item), upper=1.0, cost=shares.cost[item, cycle])
    elsewhere = model.variables(len(kept), upper=np.isfinite(other_cost), cost=np.nan_to_num(other_cost, posinf=0))
    whole = model.rows(len(kept), lower=1.0, upper=1.0)
    model.add(whole[item], share)
    model.add(whole, elsewhere)
    _limit_load(model, shares, share, item, cycle)

    most = np.where(shares.can_melt, shares.furnace_heats[:, :, None], 0)
    heats = model.variables(most.shape, upper=most, cost=equipment.net_heat_cost, integer=True)
    model.offset = shares.fixed_cost + float((shares.locks * equipment.net_heat_cost).sum())
    model.add(model.rows(shares.furnace_heats.shape, upper=shares.furnace_heats)[:, :, None], heats)
    model.add(model.rows(shares.reactor_heats.shape, upper=shares.reactor_heats)[:, equipment.reactor, None], heats)
    used = model.variables(most.shape, upper=(most + shares.locks) > 0, integer=True)
    rows = model.rows(most.shape, upper=shares.locks)
    model.add(rows, used)
    model.add(rows, heats, -1.0)
    rows = model.rows(most.shape, upper=-shares.locks)
    model.add(rows, heats)
    model.add(rows, used, -(most + shares.locks))
    relaxation = Pooled(model, item, cycle, share, elsewhere, heats, used)
    _pool_metal(relaxation, shares)
    return relaxation


def _limit_load(model: mip.Model, shares: Shares, share: Ints, item: Ints, cycle: Ints) -> None:
    equipment = shares.equipment
    load = model.variables((len(shares.locks), 1), upper=1.0)
    pour, entry = shares.needs.entries_of(item)
    cells = cycle[pour] * shares.needs.width + shares.needs.column[entry]
    amounts = shares.needs.amount[entry] * shares.load_per_unit.ravel()[cells]
    # A limit needs a row where these pours could pass it, or where it could set a load that costs something.
    most = np.bincount(cells, amounts, shares.room.size).reshape(shares.room.shape) + shares.locked_load
    is_charged = equipment.is_load & (
        most > np.where(equipment.load_cost > 0, equipment.load_above, 1).min(axis=1, initial=1)[:, None]
    )
    has_row, row = is_charged | (most > 1), np.full(most.shape, -1)
    row[has_row] = model.rows(int(has_row.sum()), upper=(~is_charged - shares.locked_load)[has_row])
    rows = row.ravel()[cells]
    model.add(rows[rows >= 0], share[pour[rows >= 0]], amounts[rows >= 0])
    model.add(row[is_charged], load[np.nonzero(is_charged)[0], 0], -1.0)
    rows = model.rows(equipment.load_above.shape, upper=equipment.load_above)
    model.add(rows, load)
    model.add(rows, model.variables(rows.shape, cost=equipment.load_cost), -1.0)


def _pool_metal(relaxation: Pooled, shares: Shares) -> None:
    """Pieces too heavy for the smaller furnaces count against the larger ones alone, and need one of them in use."""
    model, item, cycle, share, _, heats, used = relaxation
    sizes_kg, alloy = np.unique(shares.capacity_kg), shares.alloy[item]
    least_size = np.searchsorted(sizes_kg, shares.weight_kg[item])
    shape = (heats.shape[0], heats.shape[2])
    for size in np.unique(least_size):
        furnaces, heavy = shares.capacity_kg >= sizes_kg[size], least_size >= size
        rows = model.rows(shape, upper=0.0)
        model.add(rows[cycle[heavy], alloy[heavy]], share[heavy], shares.kg[item[heavy]] / sizes_kg[-1])
        model.add(rows[:, None], heats[:, furnaces], -shares.capacity_kg[furnaces, None] / sizes_kg[-1])
        melted, rows = model.variables(shape, upper=1.0, integer=True), model.rows(shape, upper=0.0)
        model.add(rows, melted)
        model.add(rows[:, None], used[:, furnaces], -1.0)
        own = least_size == size
        rows = model.rows(int(own.sum()), upper=0.0)
        model.add(rows, share[own])
        model.add(rows, melted[cycle[own], alloy[own]], -1.0)


def order_heats(relaxation: Pooled, shares: Shares) -> None:
    """Alloys that forbid the same successors form a family. A step that earns no economy leaves from its family."""
    model, heats, used = relaxation.model, relaxation.heats, relaxation.used
    equipment, (cycles, furnaces, alloys) = shares.equipment, heats.shape
    # The last row stands for a clean furnace, which is where NONE points.
    successors, family = np.unique(
        np.vstack([~equipment.forbidden, np.ones(alloys, bool)]), axis=0, return_inverse=True
    )
    start = np.zeros((cycles + 1, furnaces, len(successors)))
    start[0, np.arange(furnaces), family.ravel()[equipment.last_alloy]] = 1
    left_on = model.variables(
        start.shape, lower=start, upper=np.maximum(start, np.arange(cycles + 1)[:, None, None] > 0)
    )
    family, economic = family.ravel()[:-1], equipment.economic & ~equipment.forbidden
    (before, after), (source, entered) = np.nonzero(economic), np.nonzero(successors)
    economic_steps = model.variables((cycles, furnaces, len(before)), cost=-equipment.economy[:, None])
    plain_steps = model.variables((cycles, furnaces, len(source)))

    entering = model.rows(heats.shape, lower=shares.locks, upper=shares.locks)
    model.add(entering, heats, -1.0)
    model.add(entering[:, :, after], economic_steps)
    model.add(entering[:, :, entered], plain_steps)
    leaving = model.rows(heats.shape, upper=shares.locks)
    model.add(leaving, heats, -1.0)
    model.add(leaving[:, :, before], economic_steps)
    locks = np.einsum("tfa,ag->tfg", shares.locks, family[:, None] == np.arange(len(successors)))
    balance = model.rows(locks.shape, lower=locks, upper=locks)
    model.add(balance[:, :, family], heats, -1.0)
    model.add(balance[:, :, family[before]], economic_steps)
    model.add(balance[:, :, source], plain_steps)
    model.add(balance, left_on[1:])
    model.add(balance, left_on[:-1], -1.0)

    def require_entry(inside: Flags, *steps: Ints) -> None:
        ways = np.concatenate([economic_steps[:, :, inside[after] & ~inside[before]], *steps], axis=2)
        rows = model.rows((cycles, furnaces, int(inside.sum())), upper=0.0)
        model.add(rows, used[:, :, inside])
        model.add(rows[..., None], ways[:, :, None], -1.0)

    for inside in economic_loops(economic):
        require_entry(inside, plain_steps[:, :, inside[entered]])
    if len(successors) > 1:
        for families in np.unique(np.vstack([successors.T, np.eye(len(successors), dtype=bool)]), axis=0):
            if not families.all():
                inside = families[family]
                require_entry(inside, plain_steps[:, :, inside[entered] & ~families[source]], left_on[:-1, :, families])
