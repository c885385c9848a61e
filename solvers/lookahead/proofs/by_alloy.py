"""With minutes and heats priced, the alloys are independent. HiGHS proves more of each than the priced bound does."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats
from solvers.cycle.methods.common.relaxing import BOUND_FIRST
from solvers.lookahead.proofs.ascent import Ascent
from solvers.lookahead.proofs.loads import limit_loads, load_values
from solvers.lookahead.proofs.packing import charge_cycles
from solvers.lookahead.proofs.relaxation import Pooled, pooled
from solvers.lookahead.proofs.shares import Shares
from solvers.lookahead.tables import ItemTable

# How closely a model follows the items: as shares, or with the cost of cutting one over cycles.
Detail = Literal["shares", "items"]
MOST_POURS: dict[Detail, int] = {"shares": 3000, "items": 600}  # in one alloy's model
GAP = 1e-3


class ByAlloy:
    """The priced bound at an ascent's best prices, as a sum in which each alloy's part can be raised."""

    def __init__(self, ascent: Ascent, table: ItemTable) -> None:
        self.shares, self.table, prices = ascent.priced.shares, table, ascent.prices
        self.parts, load_cost, self.first, self.further = ascent.priced.by_alloy(prices)
        self.rest = ascent.bound - self.parts.sum()
        self.cost = self.shares.cost + np.pad(load_cost, ((0, 0), (0, 1)))
        # A pour that is dearer than this is not worth making even without a heat, so relaxing it loses little.
        dearest = self.cost.min(axis=1) + prices.item + self.shares.equipment.heat_cost.max()
        self.kept = self.cost[:, :-1] <= dearest[:, None]
        self.pours = np.bincount(self.shares.alloy, self.kept.sum(axis=1), len(self.parts))
        self.heats: dict[int, Floats] = {}  # by alloy, those of its last solution, until their loads are priced
        self.load_values: list[list[Floats]] = [[] for _ in self.parts]

    def raise_parts(self, detail: Detail, stop: Stop, on_bound: Callable[[float], object]) -> None:
        """Rare alloys go first: they are the quickest to solve, and lose most by being priced."""
        alloys = [alloy for alloy in np.argsort(self.pours) if 0 < self.pours[alloy] <= MOST_POURS[detail]]
        for place, alloy in enumerate(alloys):
            if stop():
                return

            def take(bound: float, alloy: int = alloy) -> None:
                self.parts[alloy] = max(self.parts[alloy], bound)
                on_bound(float(self.rest + self.parts.sum()))

            turn = stop.share(min(1.0, 1.5 / (len(alloys) - place)))
            relaxation = self._model(alloy, detail, turn.share(0.2))
            values = mip.solve(relaxation.model, turn, gap=GAP, options=BOUND_FIRST, on_bound=take).values
            if values is not None and values[relaxation.heats].any():
                self.heats[alloy] = values[relaxation.heats[:, :, 0]]

    def _model(self, alloy: int, detail: Detail, stop: Stop) -> Pooled:
        is_own = self.shares.alloy == alloy
        shares = _alone(self.shares._replace(cost=self.cost), alloy)
        relaxation = pooled(shares, self.kept[is_own])
        first, further = (np.where(shares.can_melt, each[:, :, [alloy]], 0) for each in (self.first, self.further))
        relaxation.model.cost[relaxation.heats], relaxation.model.cost[relaxation.used] = further, first - further
        if detail == "items":
            charge_cycles(relaxation, shares, shares.split_cost + self.table.partial_cost[shares.item])
        if alloy in self.heats:
            self.load_values[alloy].append(load_values(shares, self.heats.pop(alloy), stop))
        for value in self.load_values[alloy]:
            limit_loads(relaxation, shares, value)
        return relaxation


def _alone(shares: Shares, alloy: int) -> Shares:
    """One alloy's items, with no locked heats and no limit on load."""
    own, equipment = shares.alloy == alloy, shares.equipment
    return shares._replace(
        equipment=equipment._replace(melts=equipment.melts[:, [alloy]], spare_value=equipment.spare_value[:, [alloy]]),
        locks=np.zeros_like(shares.locks[:, :, :1]),
        load_per_unit=np.zeros_like(shares.load_per_unit),
        locked_load=np.zeros_like(shares.locked_load),
        fixed_cost=0.0,
        item=shares.item[own],
        alloy=shares.alloy[own] - alloy,
        weight_kg=shares.weight_kg[own],
        quantity=shares.quantity[own],
        all_or_none=shares.all_or_none[own],
        last_on_time=shares.last_on_time[own],
        needs=shares.needs.of_rows(np.flatnonzero(own)),
        cost=shares.cost[own],
        split_cost=shares.split_cost[own],
        locked=shares.locked[own],
    )
