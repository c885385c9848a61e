"""A Lagrangian relaxation: with items, minutes and heats priced, each alloy in each cycle chooses its heats alone.

It takes whole heats and fills their pooled metal with the items that pay most per kg. Any prices give a proved bound.
"""

from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from solvers.cycle.arrays import Floats, Ints
from solvers.lookahead.proofs.shares import Shares

# Limits on the sets of heats that are tried: heats in one, sets in all, and sets times cycles times alloys.
MOST_HEATS, MOST_SETS, MOST_CELLS = 8, 80, 300_000
MOST_RANKED = 3000  # items times furnace sizes; beyond it, a small furnace may hold the pieces of a larger one
CLOSED = 1e100  # the cost of a heat that cannot be melted
ROUNDING = 1e-11  # of the sums that make up a bound


class Prices(NamedTuple):
    """None is negative. The same shape holds each price's subgradient, or its step."""

    item: Floats  # what an item pays for its metal, above the cost of its cheapest cycle
    load: Floats  # [cycle, limit]: of all of it
    furnace: Floats  # [cycle, furnace]: of a heat
    reactor: Floats  # [cycle, reactor]: of a heat
    run: Floats  # [cycle, furnace, alloy]: paid to a run of this alloy by another alloy that earns an economy after it
    start: Floats  # [cycle, furnace, alloy]: paid by an alloy that is melted to each run that earns no economy


class PricedRelaxation:
    """It needs at least one furnace and one alloy."""

    def __init__(self, shares: Shares) -> None:
        self.shares, equipment = shares, shares.equipment
        self.cycles, furnaces, self.alloys = shares.locks.shape
        self.heat_cost, self.closed = equipment.net_heat_cost, CLOSED * ~shares.can_melt
        self.cost = np.ascontiguousarray(shares.cost[:, :-1].T)
        self.is_wide = shares.needs.wide_columns()
        self.wide_needs = shares.needs.of_columns(np.flatnonzero(self.is_wide)).transposed().dense()
        self.narrow_needs = shares.needs.of_columns(np.flatnonzero(~self.is_wide))
        self.narrow_users = self.narrow_needs.transposed()
        economic = equipment.economic & ~equipment.forbidden
        self.repeat_economy = equipment.economy[:, None] * economic.diagonal()
        self.before, self.after = np.nonzero(economic & ~np.eye(self.alloys, dtype=bool))
        self.loads = np.column_stack([np.zeros(self.cycles), np.ones(self.cycles), equipment.load_above])
        excess = np.maximum(self.loads[:, :, None] - equipment.load_above[:, None], 0)
        self.load_costs = (excess * equipment.load_cost[:, None]).sum(axis=2)
        # No item is weightless, so that all can be ranked per kg; the heats gain as much as the items do.
        least_kg = 1e-9 * max(shares.kg.sum(), 1.0)
        self.kg = np.maximum(shares.kg, least_kg)
        self.added_kg = float((self.kg - shares.kg).sum())
        self.by_size = np.argsort(-shares.capacity_kg, kind="stable")
        sizes_kg = np.array(sorted(set(shares.capacity_kg.tolist())))[-max(1, MOST_RANKED // (len(self.kg) + 1)) :]
        size_of_furnace = np.searchsorted(sizes_kg, shares.capacity_kg)
        self.size_cost = np.where(shares.kg > sizes_kg[:, None], shares.split_cost, 0.0)
        self.size_cost[shares.weight_kg > sizes_kg[:, None]] = np.inf
        self._list_sets(furnaces, size_of_furnace)

    def _list_sets(self, furnaces: int, size_of_furnace: Ints) -> None:
        """Each set of up to `most` heats. One of `most` stands for the largest heats of any larger set too."""
        allowed = min(MOST_SETS, MOST_CELLS // (self.cycles * self.alloys))
        most = max(
            count for count in range(1, MOST_HEATS + 1) if count == 1 or comb(furnaces + count, count) <= allowed
        )
        sets = [each for count in range(1, most + 1) for each in combinations_with_replacement(range(furnaces), count)]
        self.heats = np.array([np.bincount(self.by_size[list(each)], minlength=furnaces) for each in sets], dtype=float)
        self.first_and_next = np.hstack([self.heats > 0, np.maximum(self.heats - 1, 0)]).T.copy()
        self.set_kg = (self.heats * self.shares.capacity_kg).sum(axis=1) + self.added_kg
        self.set_size = size_of_furnace[self.by_size[[each[0] for each in sets]]]
        self.smallest = np.array([each[-1] for each in sets])  # its place in `by_size`
        self.full = slice(sum(len(each) < most for each in sets), None)
        too_many = (self.heats > self.shares.furnace_heats[:, None]).any(axis=2)
        self.set_closed = np.repeat(CLOSED * too_many, self.alloys, axis=0)
        groups = self.cycles * self.alloys
        self.set_list = self.set_size * groups + np.arange(groups)[:, None]

    def bound(self, prices: Prices) -> tuple[float, Prices]:
        """The bound at these prices, and the way in which each price should move to raise it."""
        shares, every = self.shares, np.arange(len(self.kg))
        cost, is_load = self.cost + self._load_cost(prices), shares.equipment.is_load
        cheapest = cost.argmin(axis=0)
        offer = cost[cheapest, every] + prices.item
        is_planned = offer < shares.cost[:, -1]
        offer = np.minimum(offer, shares.cost[:, -1])
        run_gain, entered_from = self._economies(prices)
        first, further, furnace_price = self._heat_costs(prices, run_gain)
        cycle, item = np.nonzero(cost < offer)
        fill = _Fill(self, cycle, item, offer[item] - cost[cycle, item])
        heat_value, heats, (cycle, item, share) = fill.choose_heats(first, further)

        load_values = self.load_costs - self.loads * prices.load[:, is_load].sum(axis=1)[:, None]
        load = self.loads[np.arange(self.cycles), load_values.argmin(axis=1)]
        terms = [
            shares.fixed_cost,
            offer.sum(),
            heat_value.sum(),
            load_values.min(axis=1).sum(),
            (prices.load * shares.locked_load).sum(),
            -prices.load[:, ~is_load].sum(),
            -(furnace_price * shares.furnace_heats).sum(),
            -(prices.reactor * shares.reactor_heats).sum(),
            self._locked_cost(run_gain[0]),
            prices.start[shares.locks > 0].sum(),
        ]
        unpoured = 1 - np.bincount(item, share, len(every))
        unpoured = np.where(is_planned, unpoured, np.minimum(unpoured, 0))
        # What is poured too little or too often is counted in its cheapest cycle, as its offer follows that cycle.
        cycle, item, share = np.append(cycle, cheapest), np.append(item, every), np.append(share, unpoured * is_planned)
        used = self._used(cycle, item, share)
        by_furnace = heats.sum(axis=2)
        by_reactor = np.zeros_like(prices.reactor)
        np.add.at(by_reactor.T, shares.equipment.reactor, by_furnace.T)
        runs = np.where(run_gain > self.repeat_economy, heats + shares.locks, np.minimum(heats + shares.locks, 1))
        rows = np.arange(by_furnace.size).reshape(*by_furnace.shape, 1) * self.alloys
        followed = np.bincount(
            (rows + np.maximum(entered_from, 0)).ravel(), (runs * (entered_from >= 0)).ravel(), runs.size
        )
        slope = Prices(
            item=unpoured.astype(float),
            load=used * shares.load_per_unit + shares.locked_load - np.where(is_load, load[:, None], 1.0),
            furnace=by_furnace - shares.furnace_heats,
            reactor=by_reactor - shares.reactor_heats,
            run=followed.reshape(runs.shape).astype(float) - runs,
            start=np.minimum(runs, 1) - (runs * (entered_from < 0)).sum(axis=2, keepdims=True),
        )
        return float(sum(terms) - ROUNDING * (sum(map(abs, terms)) + fill.cum_gain[-1])), slope

    def by_alloy(self, prices: Prices) -> tuple[Floats, Floats, Floats, Floats]:
        """At these prices: each alloy's part of the bound; what [item, cycle] pays for load; and what the first and
        each further heat cost, by [cycle, furnace, alloy]."""
        load_cost = self._load_cost(prices)
        cost = self.cost + load_cost
        offer = np.minimum(cost.min(axis=0) + prices.item, self.shares.cost[:, -1])
        first, further, _ = self._heat_costs(prices, self._economies(prices)[0])
        cycle, item = np.nonzero(cost < offer)
        values = _Fill(self, cycle, item, offer[item] - cost[cycle, item]).choose_heats(first, further)[0]
        return np.bincount(self.shares.alloy, offer, self.alloys) + values, load_cost.T, first, further

    def _load_cost(self, prices: Prices) -> Floats:
        """[cycle, item]. Few of the limits that few items use have any price."""
        per_unit, users = prices.load * self.shares.load_per_unit, self.narrow_users
        cost: Floats = np.einsum("tl,li->ti", per_unit[:, self.is_wide], self.wide_needs)
        cycle, limit = np.nonzero(narrow := per_unit[:, ~self.is_wide])
        place, entry = users.entries_of(limit)
        np.add.at(cost, (cycle[place], users.column[entry]), narrow[cycle, limit][place] * users.amount[entry])
        return cost

    def _used(self, cycle: Ints, item: Ints, share: Floats) -> Floats:
        """[cycle, limit]: what these shares take."""
        used, narrow = np.zeros(self.shares.room.shape), self.narrow_needs
        for limit, needs in zip(np.flatnonzero(self.is_wide), self.wide_needs, strict=True):
            used[:, limit] = np.bincount(cycle, needs[item] * share, self.cycles)
        if narrow.width:
            place, entry = narrow.entries_of(item)
            cells, amounts = cycle[place] * narrow.width + narrow.column[entry], narrow.amount[entry] * share[place]
            used[:, ~self.is_wide] = np.bincount(cells, amounts, self.cycles * narrow.width).reshape(self.cycles, -1)
        return used

    def _economies(self, prices: Prices) -> tuple[Floats, Ints]:
        """By [cycle, furnace, alloy]: what a run earns at most, and the alloy that it then follows, or -1."""
        run = prices.run
        gain, entered_from = np.zeros_like(run) + prices.start.sum(axis=2, keepdims=True), np.full(run.shape, -1)
        for before in sorted(set(self.before.tolist())):
            after = self.after[self.before == before]
            offered = (self.shares.equipment.economy - run[:, :, before])[:, :, None]
            entered_from[:, :, after] = np.where(offered > gain[:, :, after], before, entered_from[:, :, after])
            gain[:, :, after] = np.maximum(offered, gain[:, :, after])
        return gain + run, entered_from

    def _heat_costs(self, prices: Prices, gain: Floats) -> tuple[Floats, Floats, Floats]:
        """Of an alloy's first heat and of each further one; and the furnaces' prices, raised until no heat pays."""
        equipment = self.shares.equipment
        most = np.maximum(gain, self.repeat_economy)
        base = self.heat_cost + prices.reactor[:, equipment.reactor, None]
        furnace_price = np.maximum(prices.furnace, (most - base).max(axis=2))
        cost = base + furnace_price[:, :, None] + self.closed
        first = cost - np.where(self.shares.locks > 0, most, gain - prices.start)
        return first, cost - most, furnace_price

    def _locked_cost(self, gain: Floats) -> float:
        locks = self.shares.locks[0]
        earned = (locks > 0) * gain + np.maximum(locks - 1, 0) * np.maximum(gain, self.repeat_economy)
        return float((locks * self.heat_cost[0] - earned).sum())


class _Fill:
    """The items that gain by being poured, best per kg first, in a list for each furnace size, cycle and alloy."""

    def __init__(self, priced: PricedRelaxation, cycle: Ints, item: Ints, gain: Floats) -> None:
        self.priced, groups = priced, priced.cycles * priced.alloys
        gains = gain - priced.size_cost[:, item]
        size, entry = np.nonzero(gains > 0)
        gain, cycle, item = gains[size, entry], cycle[entry], item[entry]
        per_kg, lists = gain / priced.kg[item], size * groups + cycle * priced.alloys + priced.shares.alloy[item]
        count = len(gains) * groups
        order = np.argsort(-per_kg)
        order = order[np.argsort(lists[order].astype(np.min_scalar_type(count)), kind="stable")]
        self.cycle, self.item, self.lists, self.per_kg = cycle[order], item[order], lists[order], per_kg[order]
        self.cum_kg = np.append(0.0, np.cumsum(priced.kg[self.item]))
        self.cum_gain = np.append(0.0, np.cumsum(gain[order]))
        self.starts = np.searchsorted(self.lists, np.arange(count + 1))

    def choose_heats(self, first: Floats, further: Floats) -> tuple[Floats, Floats, tuple[Ints, Ints, Floats]]:
        """By alloy, the least that heats cost beyond their items' gain; those heats; and the shares poured."""
        priced, furnaces = self.priced, first.shape[1]
        first, further = (each.transpose(0, 2, 1).reshape(-1, furnaces) for each in (first, further))
        heats, groups = np.zeros_like(first), len(first)
        active = np.flatnonzero(np.diff(self.starts)[-groups:])
        first, further, lists, every = first[active], further[active], priced.set_list[active], np.arange(len(active))
        value = np.einsum("gf,fs->gs", np.hstack([first, further]), priced.first_and_next) + priced.set_closed[active]
        start_kg, end_kg = self.cum_kg[self.starts[lists]], self.cum_kg[self.starts[lists + 1]]
        up_to_kg = np.minimum(start_kg + priced.set_kg, end_kg)
        # A full set may add metal at the least cost per kg of the heats that are no larger than its own.
        per_kg = (further / priced.shares.capacity_kg)[:, priced.by_size]
        rate = np.minimum.accumulate(per_kg[:, ::-1], axis=1)[:, ::-1][:, priced.smallest[priced.full]]
        worth_adding = np.searchsorted(self.lists - 1j * self.per_kg, lists[:, priced.full] - 1j * rate)
        added_kg = np.zeros_like(value)
        added_kg[:, priced.full] = np.maximum(self.cum_kg[worth_adding] - up_to_kg[:, priced.full], 0)
        value[:, priced.full] += added_kg[:, priced.full] * rate
        up_to_kg += added_kg
        value -= np.interp(up_to_kg, self.cum_kg, self.cum_gain) - self.cum_gain[self.starts[lists]]

        best = value.argmin(axis=1)
        melting = every[value[every, best] < 0]
        best = best[melting]
        heats[active[melting]] = priced.heats[best]
        no_larger = np.arange(furnaces) >= priced.smallest[best, None]
        adding = priced.by_size[np.where(no_larger, per_kg[melting], np.inf).argmin(axis=1)]
        heats[active[melting], adding] += added_kg[melting, best] / priced.shares.capacity_kg[adding]
        filled_kg = np.zeros(len(self.starts))
        filled_kg[lists[melting, best]] = up_to_kg[melting, best]
        share = np.clip((filled_kg[self.lists] - self.cum_kg[:-1]) / priced.kg[self.item], 0, 1)
        by_cycle = heats.reshape(priced.cycles, priced.alloys, furnaces).transpose(0, 2, 1)
        by_alloy = np.bincount(active[melting] % priced.alloys, value[melting, best], priced.alloys)
        return by_alloy.astype(float), by_cycle, (self.cycle, self.item, share)
