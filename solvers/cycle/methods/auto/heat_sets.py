"""Each alloy chooses one whole set of heats, and earns no more than whole pieces could in it.

A set is a count of heats by furnace. This removes what a linear model gains from slivers of heats, from economies that
a sliver earns, and from cutting the last piece. All sets are priced, but only the promising ones get a variable.
"""

from dataclasses import dataclass

import numpy as np

from solvers.cycle.arrays import Equipment, Flags, Floats, Ints
from solvers.cycle.capacity import open_heats
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.relaxation import Relaxation
from solvers.heats.knapsack import best_loads, new_knapsack

MOST_CELLS = 1_500_000  # sets times alloys
SLACK = 1e-4
NEGLIGIBLE = 2e-5  # of a row's largest number; HiGHS proves nothing from a row whose numbers lie too far apart


def every_set(equipment: Equipment) -> Ints | None:
    """[set, furnace], or None if there are too many."""
    by_furnace, by_reactor = open_heats(equipment)
    sets = np.zeros((1, 0), dtype=np.int64)
    for furnace, most in enumerate(np.maximum(by_furnace, 0).tolist()):
        if len(sets) * (most + 1) * len(equipment.forbidden) > MOST_CELLS:
            return None
        sets = np.column_stack([sets.repeat(most + 1, axis=0), np.tile(np.arange(most + 1), len(sets))])
        reactor = equipment.reactor[furnace]
        sets = sets[sets[:, equipment.reactor[: furnace + 1] == reactor].sum(axis=1) <= by_reactor[reactor]]
    return sets


@dataclass
class Valuation:
    """At some values of its pieces, an alloy earns at most `limit`. `row` says so in the model."""

    value: Floats  # by line of the alloy, for one unit of `take`
    limit: Floats  # by pool
    is_whole: Flags  # by pool: whether the limit is that of whole pieces yet, and not of liquid ones
    row: int


class Pools:
    """What matters of a set of heats, if they pool their metal: its weight, and its largest furnace."""

    def __init__(self, sets: Ints, capacity_kg: Floats) -> None:
        self.sets, self.is_used = sets.astype(float, order="F"), (sets > 0).astype(float, order="F")
        largest_kg = np.where(sets > 0, capacity_kg, -1.0).max(axis=1)
        pools, self.of_set = np.unique(largest_kg + 1j * (sets * capacity_kg).sum(axis=1), return_inverse=True)
        self.largest_kg, self.total_kg = pools.real, pools.imag


class AlloySets:
    """One alloy's choice. `listed` holds the sets that have a variable, in the order of `taken`."""

    def __init__(self, relaxation: Relaxation, lines: Lines, pools: Pools, alloy: int) -> None:
        self.model, self.pools, equipment = relaxation.model, pools, lines.equipment
        self.line = np.flatnonzero(lines.alloy == alloy)
        self.take, unit = relaxation.take[self.line], relaxation.unit[self.line]
        self.piece_kg = lines.weight_kg[self.line]
        self.sack = new_knapsack(self.piece_kg * unit, lines.quantity[self.line] // unit)
        locks = np.bincount(equipment.lock_furnace[equipment.lock_alloy == alloy], minlength=len(equipment.reactor))
        self.is_unlocked = locks == 0
        self.is_open = pools.sets[:, ~equipment.melts[:, alloy]].sum(axis=1) == 0
        self.listed, self.taken = np.zeros((2, 0), dtype=np.int64)
        self.is_listed = np.zeros(len(self.is_open), dtype=bool)
        self.valuations: list[Valuation] = []
        self.one_row = int(self.model.rows(1, lower=1.0, upper=1.0)[0])
        self.heat_rows = self.model.rows(len(locks), lower=0.0, upper=0.0)
        self.used_rows = self.model.rows(len(locks), lower=-1.0 * (locks > 0), upper=-1.0 * (locks > 0))
        self.heats, self.used = relaxation.heats[:, alloy], relaxation.used[:, alloy]
        self.model.add(self.heat_rows, self.heats, -1.0)
        self.model.add(self.used_rows, self.used, -1.0)

    def liquid_limit(self, value: Floats) -> Floats:
        """By pool."""
        sack, pools, limit = self.sack, self.pools, np.zeros(len(self.pools.total_kg))
        order = np.argsort(-value / (sack.weight_kg + 1e-200))
        for largest_kg in np.unique(pools.largest_kg):
            line, own = order[((value > 0) & (self.piece_kg <= largest_kg))[order]], pools.largest_kg == largest_kg
            kg, worth = (np.append(0.0, np.cumsum((each * sack.quantity)[line])) for each in (sack.weight_kg, value))
            limit[own] = np.interp(pools.total_kg[own], kg, worth)
        return limit

    def whole_limit(self, value: Floats, pool: Ints) -> tuple[Floats, Floats]:
        """The limit in each of these pools, and the units of each line that come close to it."""
        fits = self.piece_kg <= self.pools.largest_kg[pool, None]
        return best_loads(self.sack, value * fits, self.pools.total_kg[pool], SLACK)

    def add_valuation(self, value: Floats) -> None:
        value = rounded_down(np.maximum(value, 0.0))
        if value.any():
            value /= value.max()
            limit = self.liquid_limit(value)
            valuation = Valuation(value, limit, np.zeros(len(limit), bool), self.model.row(self.take, value, upper=0))
            self.valuations.append(valuation)
            self.model.add(valuation.row, self.taken, -self._limit(valuation, self.listed))

    def _limit(self, valuation: Valuation, sets: Ints) -> Floats:
        pool = self.pools.of_set[sets]
        if len(new := pool[~valuation.is_whole[pool]]):
            new = np.unique(new)
            valuation.limit[new], valuation.is_whole[new] = self.whole_limit(valuation.value, new)[0], True
        return valuation.limit[pool]

    def add_sets(self, sets: Ints) -> None:
        sets = np.unique(sets[self.is_open[sets] & ~self.is_listed[sets]])
        if not len(sets):
            return
        self.is_listed[sets] = True
        taken, model = self.model.variables(len(sets), integer=True), self.model
        model.add(self.one_row, taken)
        model.add(self.heat_rows, taken[:, None], self.pools.sets[sets])
        model.add(self.used_rows, taken[:, None], self.pools.is_used[sets] * self.is_unlocked)
        if self.valuations:
            limits = np.array([self._limit(each, sets) for each in self.valuations])
            model.add([[each.row] for each in self.valuations], taken, -limits)
        self.listed, self.taken = np.append(self.listed, sets), np.append(self.taken, taken)

    def gains(self, duals: Floats, least: float, most_sets: int) -> Floats:
        """By set, at most what choosing it would add to the linear optimum. The best above `least` are made exact."""
        pools = self.pools
        base = -np.einsum("sf,f->s", pools.sets, duals[self.heat_rows]) - duals[self.one_row]
        base -= np.einsum("sf,f->s", pools.is_used, duals[self.used_rows] * self.is_unlocked)
        base[~self.is_open] = -np.inf
        priced = [each for each in self.valuations if each.row < len(duals) and duals[each.row] > 0]

        def total() -> Floats:
            return base + sum((duals[each.row] * each.limit for each in priced), 0 * pools.total_kg)[pools.of_set]

        if not len(hopeful := best_of(gains := total(), least, most_sets)):
            return gains
        for valuation in priced:
            self._limit(valuation, hopeful)
        return total()

    def keep_only(self, sets: Ints) -> None:
        self.add_sets(sets)
        self.model.upper[self.taken] = np.isin(self.listed, sets)

    def replace_by_row(self, duals: Floats, gain: float) -> None:
        """Give up the choice of a set. One row keeps what it proved at these duals, at which no set gains more."""
        rows = np.array([each.row for each in self.valuations if each.row < len(duals)], dtype=np.int64)
        value = sum(max(duals[row], 0.0) * each.value for row, each in zip(rows, self.valuations, strict=False))
        amounts = value + 0 * self.piece_kg, -duals[self.heat_rows], -duals[self.used_rows] * self.is_unlocked
        variables = np.concatenate([self.take, self.heats, self.used])
        self.model.row(variables, rounded_down(np.concatenate(amounts)), upper=gain + duals[self.one_row])
        freed = [self.one_row, *self.heat_rows, *self.used_rows, *(each.row for each in self.valuations)]
        self.model.row_lower[freed], self.model.row_upper[freed] = -np.inf, np.inf
        self.model.fix(self.taken, 0.0)


def rounded_down(amounts: Floats) -> Floats:
    """The same amounts, with each negligible one lowered to 0, or to the first below 0 that is not negligible."""
    least = NEGLIGIBLE * np.abs(amounts).max(initial=0.0)
    return np.where(np.abs(amounts) >= least, amounts, np.where(amounts < 0, -least, 0.0))


def best_of(gains: Floats, least: float, most: int) -> Ints:
    """The places of the highest gains above `least`."""
    above = np.flatnonzero(gains > least)
    return above if len(above) <= most else above[np.argpartition(-gains[above], most)[:most]]
