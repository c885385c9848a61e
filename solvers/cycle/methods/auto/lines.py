"""The problem reduced for `auto` to the pieces that are worth deciding on and the heats outside the locks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.cycle.arrays import (
    Equipment,
    Flags,
    Floats,
    Ints,
    ItemArrays,
    equipment_arrays,
    item_arrays,
)
from solvers.cycle.capacity import largest_furnace_kg, loosened, most_melted_kg
from solvers.cycle.methods.auto.caps import Caps
from solvers.cycle.methods.common.cutting import least_cutting_costs
from solvers.cycle.problem import Problem


@dataclass(frozen=True)
class Lines:
    """Required lines are decided in advance: their value is in `fixed_value`, and their minutes are off the limits.

    All that is left to decide about them is which heats they go in. A piece's `value` is net of `least_cost`,
    the least that it can bear of its line's costs of cutting, so a relaxation may ignore the rest of those costs.
    Limits that no plan could pass are left out. Of the others, those that many lines use are in `minutes`, and the
    rest in `caps`.
    """

    equipment: Equipment
    item: Ints  # each line's place in the problem's list
    alloy: Ints
    weight_kg: Floats
    value: Floats
    quantity: Ints
    all_or_none: Flags
    required: Flags
    minutes: Floats  # [line, limit]
    limit_min: Floats
    caps: Caps
    limit: Ints  # the places in `Problem.minute_limits` of the limits, and then of the caps
    fixed_value: float
    whole: Ints  # the pieces that finish the line, which may be more than a plan can hold
    start_cost: Floats  # these three are as in `ItemArrays`
    split_cost: Floats
    partial_cost: Floats
    least_cost: Floats

    @cached_property
    def pays_for_cuts(self) -> Flags:
        return ((self.split_cost > 0) | (self.partial_cost > 0)) & (self.quantity > 1)

    def cutting_costs(self, pieces: Floats, heats: Ints) -> Floats:
        """By line, what so many pieces in so many heats cost beyond what their `value` allows for."""
        cost = self.start_cost + self.split_cost * heats - self.partial_cost * (pieces == self.whole)
        return np.where(pieces > 0, cost - self.least_cost * pieces, 0.0)

    @property
    def alloy_count(self) -> int:
        return len(self.equipment.forbidden)

    @cached_property
    def sizes_kg(self) -> Floats:
        """The distinct furnace capacities, smallest first."""
        return np.unique(self.equipment.capacity_kg)

    @cached_property
    def furnace_size(self) -> Ints:
        return np.searchsorted(self.sizes_kg, self.equipment.capacity_kg)

    @cached_property
    def least_size(self) -> Ints:
        """The smallest size that holds a piece of each line."""
        return np.searchsorted(self.sizes_kg, self.weight_kg)

    @cached_property
    def allotted(self) -> Ints:
        """By line, the pieces that an estimate may count on, given the other lines that share its caps."""
        return self.caps.allot(self.value, self.quantity, self.all_or_none)

    @cached_property
    def most_kg(self) -> float:
        return most_melted_kg(self.equipment)

    @cached_property
    def bonus(self) -> Floats:
        """What the search earns for placing a required piece: more than leaving it out could ever gain."""
        if not self.required.any():
            return np.zeros(len(self.item))
        pieces = float(self.quantity[self.required].sum())
        melting = (self.equipment.heat_cost + self.equipment.economy).max(initial=0) * min(
            pieces + self.alloy_count, 100
        )
        least_kg = max(self.weight_kg[self.required].max() / 100, 1e-9)
        stake = 1.0 + self.most_value() + melting + (self.split_cost * self.quantity)[self.required].sum()
        return np.where(self.required, stake * np.maximum(self.weight_kg / least_kg, 1.0), 0.0)

    def net_value(self, prices: Floats) -> Floats:
        """A piece's value less the price of its minutes, or its bonus if it is required."""
        return self.value - np.einsum("il,l->i", self.minutes, prices) + self.bonus

    def density(self, net_value: Floats) -> Floats:
        """A rank for filling heats: required pieces first, heaviest first, and then the most value per kg."""
        per_kg = net_value / np.maximum(self.weight_kg, 1e-9)
        return np.where(self.required, 1e30 * (1.0 + self.weight_kg), per_kg)

    def ranked(self, prices: Floats) -> Ints:
        """The lines by alloy, then best first."""
        return np.lexsort((-self.density(self.net_value(prices)), self.alloy))

    def most_value(self) -> float:
        """A limit on the value of the optional pieces: the best per kg, as if all heats were one."""
        return liquid_fill(self.value * self.quantity, self.weight_kg * self.quantity, self.most_kg)


def plan_and_bound_lines(problem: Problem) -> tuple[Lines, Lines]:
    """The lines under limits just inside the checker's, for plans, and just outside them, for proofs."""
    equipment, items = equipment_arrays(problem), item_arrays(problem)
    loose = loosened(problem, equipment, items)
    quantity = pourable(*loose)
    limits = _scarce_limits(items, quantity)
    return lines_of(equipment, items, pourable(equipment, items), limits), lines_of(*loose, quantity, limits)


def _scarce_limits(items: ItemArrays, quantity: Ints) -> tuple[Ints, Ints]:
    """The limits that so many pieces would pass: those that many items use, and the others."""
    optional = np.flatnonzero((quantity > 0) & ~items.required)
    minutes = items.minutes.of_rows(optional)
    scarce = np.flatnonzero(minutes.column_sums(quantity[optional]) > _optional_minutes(items))
    is_wide = minutes.of_columns(scarce).wide_columns()
    return scarce[is_wide], scarce[~is_wide]


def lines_of(equipment: Equipment, items: ItemArrays, quantity: Ints, limits: tuple[Ints, Ints] | None = None) -> Lines:
    wide, narrow = limits or _scarce_limits(items, quantity)
    as_whole, in_part = least_cutting_costs(items, largest_furnace_kg(equipment)[items.alloy], quantity)
    least_cost = np.where(quantity > 0, np.minimum(as_whole, in_part), 0.0)
    value = items.value - least_cost
    # Where no part of a line pays for being a part, some best plan pours all of it or none.
    all_or_none = items.all_or_none | (items.value <= in_part)
    kept = np.flatnonzero((quantity > 0) & (items.required | (value > 0)))
    required = items.required[kept]
    minutes, room_min = items.minutes.of_rows(kept, ~required), _optional_minutes(items)
    return Lines(
        equipment=equipment,
        item=kept,
        alloy=items.alloy[kept],
        weight_kg=items.weight_kg[kept],
        value=np.where(required, 0.0, value[kept]),
        quantity=quantity[kept],
        all_or_none=all_or_none[kept] & ~required & (quantity[kept] > 1),
        required=required,
        minutes=minutes.of_columns(wide).dense(),
        limit_min=room_min[wide],
        caps=Caps(minutes.of_columns(narrow), room_min[narrow]),
        limit=np.append(wide, narrow),
        fixed_value=items.locked_value + float((value[items.required] * items.quantity[items.required]).sum()),
        whole=items.quantity[kept],
        start_cost=items.start_cost[kept],
        split_cost=items.split_cost[kept],
        partial_cost=items.partial_cost[kept],
        least_cost=least_cost[kept],
    )


def pourable(equipment: Equipment, items: ItemArrays) -> Ints:
    """How many pieces of each item a plan could hold, if it held no other optional piece."""
    largest_kg = largest_furnace_kg(equipment)[items.alloy]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        by_weight = np.where(items.weight_kg > 0, most_melted_kg(equipment) / items.weight_kg, np.inf)
    most = np.floor(np.minimum(by_weight, items.minutes.times_within(_optional_minutes(items))))
    most = np.where(items.weight_kg <= largest_kg, np.minimum(most, items.quantity), 0)
    most = np.where(items.all_or_none & (most < items.quantity), 0, most)
    return np.where(items.required, items.quantity, most).astype(np.int64)


def liquid_shares(line_value: Floats, line_kg: Floats, capacity_kg: float) -> Floats:
    """The share of each line in the most valuable filling of a capacity, when lines may be cut anywhere."""
    share, heavy = np.ones(len(line_kg)), np.flatnonzero(line_kg > 0)
    order = heavy[np.argsort(-line_value[heavy] / line_kg[heavy])]
    ahead_kg = np.append(0.0, np.cumsum(line_kg[order]))[:-1]
    share[order] = np.clip((capacity_kg - ahead_kg) / line_kg[order], 0, 1)
    return share


def liquid_fill(line_value: Floats, line_kg: Floats, capacity_kg: float) -> float:
    return float((liquid_shares(line_value, line_kg, capacity_kg) * line_value).sum())


def kg_ahead(alloy: Ints, line_kg: Floats) -> Floats:
    """For lines sorted by alloy, the weight of the earlier lines of the same alloy."""
    ahead_kg = np.cumsum(line_kg) - line_kg
    return ahead_kg - ahead_kg[np.searchsorted(alloy, alloy)]


def _optional_minutes(items: ItemArrays) -> Floats:
    return items.limit_min - items.minutes.column_sums(items.quantity * items.required)
