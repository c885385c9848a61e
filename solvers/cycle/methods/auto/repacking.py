"""Rearrange one alloy's pieces among its heats, so that as many as possible are where they were before."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from math import fsum

from solvers.core.stop import Stop

Charge = Counter[str]


@dataclass(frozen=True)
class Repacking:
    """Each heat's earlier load and its capacity. Every change keeps all the pieces, and every heat within capacity."""

    earlier: list[Charge]
    capacities_kg: list[float]
    weight_kg: dict[str, float]
    split_cost: dict[str, float]  # of the items that have one

    def restore(self, loads: list[Charge], stop: Stop) -> list[Charge]:
        loads, improved = list(loads), True
        self._take(loads, self._rebuilt(loads, list(range(len(loads)))))
        while improved:
            improved = False
            for one, other in combinations(range(len(loads)), 2):
                if stop():
                    return loads
                for here, there in ((one, other), (other, one)):
                    if displaced := (loads[here] - self.earlier[here]) & (self.earlier[there] - loads[there]):
                        improved |= self._bring_back(loads, displaced, here, there)
        return loads

    def _bring_back(self, loads: list[Charge], displaced: Charge, here: int, there: int) -> bool:
        """Try the largest change first: swap two loads, repack both, then move one line with or without a trade."""
        if self._take(loads, {here: loads[there], there: loads[here]}):
            return True
        if self._take(loads, self._rebuilt(loads, [here, there])):
            return True
        trades = [Counter(), *(Counter([item]) for item in loads[there] - self.earlier[there])]
        trades += self._whole_lines(loads[there] - self.earlier[there])
        return any(
            self._take(loads, {here: loads[here] - piece + trade, there: loads[there] - trade + piece})
            for piece in [*self._whole_lines(displaced), *(Counter([item]) for item in displaced)]
            for trade in trades
        )

    def _whole_lines(self, load: Charge) -> list[Charge]:
        return [Counter({item: pieces}) for item, pieces in load.items() if item in self.split_cost]

    def _rebuilt(self, loads: list[Charge], heats: list[int]) -> dict[int, Charge]:
        """These heats with all possible pieces where they were and the rest fitted heaviest first, or nothing."""
        pool: Charge = Counter()
        for heat in heats:
            pool.update(loads[heat])
        rebuilt = {}
        for heat in heats:
            rebuilt[heat] = self.earlier[heat] & pool
            pool.subtract(rebuilt[heat])
        room_kg = {heat: self.capacities_kg[heat] - self._kg(rebuilt[heat]) for heat in heats}
        for item in sorted(+pool, key=lambda item: -self.weight_kg[item]):
            piece_kg, left = self.weight_kg[item], pool[item]
            order = sorted(heats, key=room_kg.__getitem__)
            if item in self.split_cost:
                order.sort(key=lambda heat: (room_kg[heat] < left * piece_kg, not rebuilt[heat][item]))
            for heat in order:
                pieces = left if left * piece_kg <= room_kg[heat] else int(max(room_kg[heat], 0) / (piece_kg or 1))
                if pieces:
                    rebuilt[heat][item] += pieces
                    room_kg[heat] -= pieces * piece_kg
                    left -= pieces
            if left:
                return {}
        return rebuilt

    def _take(self, loads: list[Charge], change: dict[int, Charge]) -> bool:
        """Make a change if it fits, puts pieces back, and neither empties more heats nor pays more for splits."""
        if any(self._kg(load) > self.capacities_kg[heat] for heat, load in change.items()):
            return False
        restored = sum(
            (load & self.earlier[heat]).total() - (loads[heat] & self.earlier[heat]).total()
            for heat, load in change.items()
        )
        if restored <= 0 or sum(bool(load) - bool(loads[heat]) for heat, load in change.items()) < 0:
            return False
        if self._splitting(change.values()) > self._splitting(loads[heat] for heat in change):
            return False
        for heat, load in change.items():
            loads[heat] = load
        return True

    def _splitting(self, loads: Iterable[Charge]) -> float:
        return fsum(self.split_cost.get(item, 0.0) for load in loads for item, pieces in load.items() if pieces)

    def _kg(self, load: Charge) -> float:
        return sum(self.weight_kg[item] * pieces for item, pieces in load.items())
