"""Whole heats, priced by their best loads: for the bound, and for an alloy that has many heats in a day."""

from collections.abc import Iterator

import numpy as np

from solvers.backends.mip.model import Floats, Indices
from solvers.core.stop import Stop
from solvers.daily.arrays import Charge
from solvers.daily.methods.patterns import PackedPattern, PatternStore, patterns_of
from solvers.heats.diving import Diver
from solvers.heats.mix import Melt

MANY_HEATS = 4  # of one alloy in one furnace and period, on average


def melt_of(store: PatternStore, alloy: int, heats: Indices, heat_price: Floats | float = 0.0) -> Melt:
    """The alloy's orders, in at most `heats` by period and furnace. A piece is worth what pouring it saves."""
    table, span = store.table, store.arrays.spans[alloy]
    period, furnace = np.nonzero(heats)
    value = np.maximum(table.cost[-1, span] - table.cost[period, span], 0.0)
    cost = (np.zeros(heats.shape) + store.arrays.heat_cost + heat_price)[period, furnace]
    return Melt(
        table.weight_kg[span], table.pieces[span], value, table.room_kg[alloy, furnace], cost, heats[period, furnace]
    )


def with_many_heats(store: PatternStore) -> list[int]:
    """The alloys that are close to bin packing: they have many heats in a day, each of few pieces."""
    many = [each for each in store.chosen if each.pattern.sum() >= max(1, MANY_HEATS * (each.pattern > 0).sum())]
    return [each.alloy for each in many if melt_of(store, each.alloy, each.pattern).is_coarse]


def least_cost(store: PatternStore, alloy: int, heat_price: Floats, stop: Stop) -> float:
    """A limit on what the alloy's orders and heats cost in any plan, with these prices on heats."""
    arrays, span = store.arrays, store.arrays.spans[alloy]
    diver = Diver(melt_of(store, alloy, arrays.most_heats[alloy], heat_price))
    diver.prove(stop)
    return float(((store.table.cost[-1] + arrays.orders.cheapest) * arrays.pieces)[span].sum() - diver.bound)


def load_values(store: PatternStore, alloy: int, pattern: Indices, stop: Stop) -> Floats:
    """By period and the alloy's order, what a piece pays for its place if the pattern is packed at its best."""
    cost = store.table.cost[:, store.arrays.spans[alloy]]
    diver = Diver(melt_of(store, alloy, pattern))
    values = np.maximum(cost[-1] - cost[:-1] - diver.prove(stop), 0.0)
    _dive(store, diver, store.find(alloy, pattern) or store.chosen[alloy], pattern, stop)
    return values


def _dive(store: PatternStore, diver: Diver, rival: PackedPattern, heats: Indices, stop: Stop) -> PackedPattern | None:
    """Look within these heats for a cheaper packing than the rival, and enter it."""
    table, span, sorts = store.table, store.arrays.spans[rival.alloy], np.argwhere(heats).tolist()
    tie_break = (rival.pattern * (table.heat_cost - store.arrays.heat_cost)).sum()
    diver.value = max(diver.value, float((table.cost[-1] * table.pieces)[span].sum() - rival.cost + tie_break))
    if stop() or diver.is_done or not diver.dive(stop):
        return None
    charges = [
        Charge(sorts[sort][0], sorts[sort][1], rival.alloy, {span.start + at: count for at, count in pieces.items()})
        for sort, pieces in diver.charges()
    ]
    return store.enter_charges(charges, [rival.alloy])[0]


class BinPacker:
    """Each round plans anew the alloys that have many heats in a day, in the hours that the others leave."""

    def __init__(self, store: PatternStore, number: int) -> None:
        self.store, self.seed = store, store.search.seed + number
        self.divers: dict[int, tuple[bytes, Diver]] = {}

    def run(self, stop: Stop) -> Iterator[None]:
        while not stop() and sum(self.dive(alloy, stop) for alloy in with_many_heats(self.store)):
            yield

    def dive(self, alloy: int, stop: Stop) -> bool:
        """Returns whether another dive could do better."""
        store, table, chosen = self.store, self.store.table, list(self.store.chosen)
        others = patterns_of(chosen).sum(axis=0) - chosen[alloy].pattern
        hours = table.hours - (others * table.heat_hours).sum(axis=1)
        heats = np.minimum(table.most_heats[alloy], hours[:, None] // np.maximum(table.heat_hours, 1e-12))
        heats = np.where(table.heat_hours > 0, heats.clip(0), table.most_heats[alloy]).astype(np.int64)
        if stop() or not heats.any():
            return False
        if alloy not in self.divers or self.divers[alloy][0] != heats.tobytes():
            self.divers[alloy] = heats.tobytes(), Diver(melt_of(store, alloy, heats), self.seed)
        diver = self.divers[alloy][1]
        if entry := _dive(store, diver, chosen[alloy], heats, stop.without_iterations()):
            chosen[alloy] = entry
            if ((entry.pattern * table.heat_hours).sum(axis=1) <= hours).all():
                store.choose(chosen)
        return not diver.is_done
