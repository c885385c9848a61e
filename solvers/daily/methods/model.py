"""The mixed integer models behind the bounds of `auto`."""

from collections.abc import Sequence

import numpy as np

from solvers.backends.mip.model import Floats, Indices, Model
from solvers.daily.arrays import Charge, DailyArrays
from solvers.daily.methods.hours import HourPrices, HourRows
from solvers.heats.knapsack import best_loads, new_knapsack
from solvers.rolling.net_demand import add_orders

# For each n, a piece of more than 1/(n + 1) of a furnace shuts out others as if it took a multiple of 1/n.
LUMPS = (1, 2, 3, 4)


class HeatModel:
    """Some alloys' heats and pieces, with no limit on hours until `limit_hours` or `price_hours` is called.

    If `exact`, each possible heat has its own whole pieces. If not, the heats of one alloy, period and furnace pool
    their capacity and pieces may be cut, which is a relaxation. Either way, such a heat or pool is called a batch.
    """

    def __init__(self, arrays: DailyArrays, alloys: Sequence[int], *, exact: bool) -> None:
        self.arrays, self.model = arrays, Model()
        model, most = self.model, arrays.most_heats * np.isin(np.arange(len(arrays.alloys)), alloys)[:, None, None]
        batches, sizes = np.argwhere(most), most[most > 0]
        self.alloy, self.period, self.furnace = (batches.repeat(sizes, axis=0) if exact else batches).T
        upper = np.ones(len(self.alloy)) if exact else sizes
        self.heats = model.variables(len(upper), upper=upper, cost=arrays.heat_cost[self.furnace], integer=True)
        own = np.flatnonzero(np.isin(arrays.alloy, alloys))
        period, order, made = add_orders(model, arrays.orders.only(own))
        self._add_pours(period, own[order], made, exact)
        self._add_capacity()
        if exact:
            self._order_twins()

    def _add_pours(self, period: Indices, order: Indices, made: Indices, exact: bool) -> None:
        """A pour is one item in one batch. A lot is one item in one period, and makes what its pours add up to."""
        arrays, model = self.arrays, self.model
        _, an_entry, lot_of = np.unique(
            arrays.orders.item[order] * arrays.periods + period, return_index=True, return_inverse=True
        )
        lots = model.rows(len(an_entry), lower=0.0, upper=0.0)
        model.add(lots[lot_of], made, -1.0)
        entry, batch = self._batches_for(period, order)
        is_first = entry == an_entry[lot_of[entry]]
        lot, self.batch, self.order = lot_of[entry[is_first]], batch[is_first], order[entry[is_first]]
        self.weight_kg = arrays.weight_kg[self.order]
        self.room_kg = arrays.room_kg[self.alloy, self.furnace]
        wanted = np.bincount(lot_of, arrays.pieces[order])[lot]
        in_a_heat = np.minimum(wanted, self._in_a_heat(self.order, self.batch))
        self.pours = model.variables(len(lot), upper=in_a_heat * model.upper[self.heats[self.batch]], integer=exact)
        model.add(lots[lot], self.pours)
        needs_heat = model.rows(len(lot), upper=0.0)
        model.add(needs_heat, self.pours)
        model.add(needs_heat, self.heats[self.batch], -in_a_heat)
        # Where a lot serves several orders, each of them needs a heat too.
        shared = np.flatnonzero(np.bincount(lot_of)[lot_of] > 1)
        rows = model.rows(len(shared), upper=0.0)
        model.add(rows, made[shared])
        entry, batch = self._batches_for(period[shared], order[shared])
        most = np.minimum(arrays.pieces[order[shared][entry]], self._in_a_heat(order[shared][entry], batch))
        model.add(rows[entry], self.heats[batch], -most)

    def _batches_for(self, period: Indices, order: Indices) -> tuple[Indices, Indices]:
        """Each pair of an entry and a batch that can pour its order in its period."""
        keys = self.alloy * self.arrays.periods + self.period
        wanted = self.arrays.alloy[order] * self.arrays.periods + period
        start, end = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
        entry = np.arange(len(order)).repeat(end - start)
        batch = np.arange(len(entry)) + (end - (end - start).cumsum())[entry]
        fits = self.arrays.fits[order[entry], self.furnace[batch]]
        return entry[fits], batch[fits]

    def _in_a_heat(self, order: Indices, batch: Indices) -> Floats:
        weight_kg = self.arrays.weight_kg[order]
        return np.where(weight_kg > 0, self.room_kg[batch] // np.maximum(weight_kg, 1e-300), np.inf)

    def _add_capacity(self) -> None:
        model, room_kg = self.model, self.room_kg
        rows = model.rows(len(self.heats), upper=0.0)
        model.add(rows[self.batch], self.pours, self.weight_kg)
        model.add(rows, self.heats, -room_kg)
        fraction = self.weight_kg / np.maximum(room_kg[self.batch], 1e-300)
        for parts in LUMPS:
            taken = np.maximum(0.0, np.ceil(fraction * (parts + 1) - 1e-9) - 1)
            lumpy, row_of = np.unique(self.batch[taken > 0], return_inverse=True)
            rows = model.rows(len(lumpy), upper=0.0)
            model.add(rows[row_of], self.pours[taken > 0], taken[taken > 0])
            model.add(rows, self.heats[lumpy], -parts)

    def _order_twins(self) -> None:
        """Break symmetry: of two identical heats, the second is used only if the first is."""
        twin = np.flatnonzero((np.diff([self.alloy, self.period, self.furnace]) == 0).all(axis=0))
        rows = self.model.rows(len(twin), lower=0.0)
        self.model.add(rows, self.heats[twin])
        self.model.add(rows, self.heats[twin + 1], -1.0)

    def count_heats_so_far(self) -> None:
        """A furnace's heats up to each period, to branch on. Branching on one period only moves a sliver to the next.

        HiGHS would remove these variables, unless its presolve is off.
        """
        model, most = self.model, self.arrays.most_heats[np.unique(self.alloy)].cumsum(axis=1)
        so_far, rows = model.variables(most.shape, upper=most, integer=True), model.rows(most.shape, lower=0, upper=0)
        model.add(rows, so_far)
        model.add(rows[:, 1:], so_far[:, :-1], -1.0)
        model.add(rows[np.unique(self.alloy, return_inverse=True)[1], self.period, self.furnace], self.heats, -1.0)

    def limit_loads(self, alloy: int, values: Floats) -> None:
        """Whatever the alloy's pieces are valued at, by period and its order, no heat of it beats its best load."""
        arrays, model, own = self.arrays, self.model, self.arrays.spans[alloy]
        items, first, item = np.unique(arrays.orders.item[own], return_index=True, return_inverse=True)
        value = np.zeros((len(items), arrays.periods))
        np.maximum.at(value, item, values.T)
        # Any values give a valid row. Where one is next to nothing, HiGHS can prove a false bound from it.
        value = np.round(value / np.maximum(value.max(axis=0), 1e-300), 4)
        sack = new_knapsack(arrays.weight_kg[own][first], np.bincount(item, arrays.pieces[own]).astype(np.int64))
        batch, pour = np.flatnonzero(self.alloy == alloy), np.flatnonzero(self.alloy[self.batch] == alloy)
        rows, order, place = model.rows(len(batch), upper=0.0), self.order[pour], self.batch[pour]
        model.add(rows, self.heats[batch], -best_loads(sack, value.T[self.period[batch]], self.room_kg[batch], 1e-5)[0])
        amounts = value[item[order - own.start], self.period[place]]
        model.add(rows[np.searchsorted(batch, place)], self.pours[pour], amounts)

    def limit_hours(self) -> HourRows:
        """Make this a model of the whole problem."""
        rows = HourRows(self.model, self.arrays)
        rows.add_heats(self.model, self.heats, self.period, self.furnace)
        self.model.offset = self.arrays.orders.fixed_cost
        return rows

    def price_hours(self, prices: HourPrices) -> None:
        self.model.cost[self.heats] += prices.heat[self.period, self.furnace]

    def pattern(self, values: Floats) -> Indices:
        """The heats of a solution for one alloy, by period and furnace."""
        pattern = np.zeros(self.arrays.most_heats.shape[1:], dtype=np.int64)
        np.add.at(pattern, (self.period, self.furnace), values[self.heats].astype(np.int64))
        return pattern

    def charges(self, values: Floats) -> list[Charge]:
        """The heats of an exact solution. Each item's pieces are given to its orders again by `DailyArrays.charges`."""
        charges = {
            batch: Charge(int(self.period[batch]), int(self.furnace[batch]), int(self.alloy[batch]), {})
            for batch in np.flatnonzero(values[self.heats]).tolist()
        }
        for pour in np.flatnonzero(values[self.pours] * values[self.heats[self.batch]]):
            charges[self.batch[pour]].pieces[int(self.order[pour])] = int(values[self.pours[pour]])
        return self.arrays.charges(self.arrays.plan(charges.values()))

    def hint(self, charges: Sequence[Charge]) -> Floats:
        """The heats and pieces of a plan. What the model has no place for is left out."""
        model, item_of = self.model, self.arrays.orders.item
        hint = np.where(model.integer, 0.0, np.nan)
        for charge in charges:
            same = (self.alloy == charge.alloy) & (self.period == charge.period) & (self.furnace == charge.furnace)
            for batch in np.flatnonzero(same & (hint[self.heats] < model.upper[self.heats]))[:1]:
                hint[self.heats[batch]] += 1
                for order, count in charge.pieces.items():
                    hint[self.pours[(self.batch == batch) & (item_of[self.order] == item_of[order])]] += count
        return hint


def exact_size(arrays: DailyArrays) -> Indices:
    """About how many integer variables each alloy brings to the exact model."""
    return arrays.most_heats.sum(axis=(1, 2)) * (1 + np.diff(arrays.first))
