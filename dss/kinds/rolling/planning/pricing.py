"""An item's demand and costs in each period of a horizon."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from statistics import fmean

from dss.kinds.demand import Demand
from dss.kinds.rolling.base.equipment import ItemDemand
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.planning.costs import PIN_FACTOR, PROMISE_FACTOR, CastingCosts


@dataclass(frozen=True)
class ItemLines:
    """An item with its lines, those `due` in the horizon with their periods, and the moulds to make `ahead`."""

    item: StockItem
    lines: list[Demand]
    due: list[tuple[Demand, int]]
    ahead: int

    def by_period(self, periods: int) -> list[list[Demand]]:
        found: list[list[Demand]] = [[] for _period in range(periods)]
        for line, period in self.due:
            found[period].append(line)
        return found


class Pricing:
    """Prices the items of a horizon of `periods` periods, of which a release covers the first `released`."""

    def __init__(self, costs: CastingCosts, periods: int, released: int) -> None:
        self.costs, self.equipment, self.choices = costs, costs.equipment, costs.choices
        self.periods, self.released = periods, released

    def wanted(self, rows: list[ItemLines], *, crowded: bool) -> list[ItemDemand]:
        """Where not everything fits, work due in the released cycle is made dearer to owe than any work due later."""
        pairs = [(row, self._wanted(row)) for row in rows]
        saving = max((self._later_saving(*pair) for pair in pairs), default=0.0) if crowded and self.released else 0.0
        return [self._put_first(row, each, saving * min(1.0, self.choices.weight("lateness"))) for row, each in pairs]

    def _wanted(self, row: ItemLines) -> ItemDemand:
        item, by_period = row.item, row.by_period(self.periods)
        totals = list(accumulate((sum(line.castings for line in each) for each in by_period), initial=0))
        moulds = list(map(item.moulds_taken, totals))
        if row.ahead or any(line.extra for line, _period in row.due):
            # The stock that later lines count on is neither sold nor taken for the work ahead.
            kept = min(item.stock, sum(line.castings for line in row.lines))
            moulds[-1] = item.moulds_taken(max(totals[-1], kept)) + row.ahead
        holding = self.costs.holding(item, row.lines) * self.choices.weight("stock") * self._cycles_per_period
        margins = [self._margin(each or row.lines) for each in by_period]
        if (unsold := moulds[-1] - item.moulds_taken(totals[-1])) and not any(line.extra for line in by_period[-1]):
            # What waits in stock earns nothing within the horizon.
            margins[-1] *= 1 - unsold / (moulds[-1] - moulds[-2])
        return ItemDemand(
            item=item,
            demand=[after - before for before, after in pairwise(moulds)],
            extra=[int(sum(line.extra for line in each) / item.good_per_mould) for each in by_period],
            holding_cost=round(holding * item.good_per_mould, 6),
            backlog_cost=None if self.costs.is_firm(item) else self._backlog_costs(row, by_period),
            margin=[round(margin * item.good_per_mould, 6) for margin in margins],
        )

    @property
    def _cycles_per_period(self) -> float:
        return self.equipment.cycles_ahead / self.periods

    def _margin(self, lines: list[Demand]) -> float:
        return fmean([self.costs.margin(line) for line in lines], [line.castings + line.extra for line in lines])

    def _backlog_costs(self, row: ItemLines, by_period: list[list[Demand]]) -> list[float]:
        """Owing costs what it does to the most pressing line that has fallen due."""
        dearest = (max(map(self.costs.lateness, lines), default=0.0) for lines in by_period)
        costs = [cost * self._cycles_per_period for cost in accumulate(dearest, max)]
        if row.due or row.ahead:
            costs[-1] += self._unfinished(row)
        return [round(cost * row.item.good_per_mould, 6) for cost in costs]

    def _unfinished(self, row: ItemLines) -> float:
        return self.costs.unfinished(row.item, [line for line, _period in row.due] or row.lines)

    def _later_saving(self, row: ItemLines, wanted: ItemDemand) -> float:
        """The most that a unit of capacity can save on the item's work that is due later, and not promised."""
        later = [period for line, period in row.due if period >= self.released and not line.promised]
        if wanted.backlog_cost is None or not (later or row.ahead):
            return 0.0
        return sum(wanted.backlog_cost[min(later, default=-1) :]) / self.equipment.capacity_per_mould(row.item)

    def _put_first(self, row: ItemLines, wanted: ItemDemand, saving: float) -> ItemDemand:
        """Raises the backlog costs so that a pin comes first, then a promise, work due now, and work due later."""
        if wanted.backlog_cost is None or not row.due:
            return wanted
        costs, end = list(wanted.backlog_cost), max(0, self.released - 1)
        moulds = max(1, sum(wanted.demand[: end + 1]) or sum(wanted.demand))
        first = saving * (self.equipment.capacity_per_mould(row.item) + self.equipment.capacity_per_setup() / moulds)
        if row.due[0][1] <= end:
            costs[end] += first
        for period in {max(end, period) for line, period in row.due if line.promised}:
            costs[period] += PROMISE_FACTOR * first
        if any(self.choices.pins.get(line.key) == "in" for line, _period in row.due):
            costs[end] += PIN_FACTOR * self._unfinished(row) * row.item.good_per_mould + PROMISE_FACTOR**2 * first
        return replace(wanted, backlog_cost=[round(cost, 6) for cost in costs])
