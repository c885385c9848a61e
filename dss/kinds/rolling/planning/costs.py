"""What holding, owing and selling a casting of an item is worth, in money."""

from statistics import fmean

from dss.core.choices import Choices
from dss.kinds.demand import Demand
from dss.kinds.premiums import Premiums
from dss.kinds.rolling.base.equipment import Equipment
from dss.kinds.rolling.base.items import StockItem, due_day

GROWTH_PER_LATE_CYCLE = 0.25
GROWTH_PER_PRIORITY = 0.4
PROMISE_FACTOR = 10
PIN_FACTOR = 1000
# So that a line with no price, in a plant with no waiting cost, is not put off for ever.
LEAST_WAITING_COST = 1.0


class CastingCosts:
    """Each cost is for one casting and, where time matters, for one cycle."""

    def __init__(self, equipment: Equipment, cycle: int, choices: Choices) -> None:
        self.equipment, self.plant, self.choices = equipment, equipment.plant, choices
        self.first_day = equipment.calendar.first_day(cycle)
        self.premiums = Premiums(choices)

    def terms(self, line: Demand) -> dict[str, float]:
        """What is at stake on a line, for all of its castings."""
        if not self.equipment.MAY_BE_LATE:
            return {"margin": round(self.margin(line) * line.castings, 2)}
        return {"margin": round(line.margin, 2), "lateness": round(self.lateness(line) * line.castings, 2)}

    def is_firm(self, item: StockItem) -> bool:
        own = self.equipment.costs.get(item.part)
        return not self.equipment.MAY_BE_LATE or bool(own and own.firm)

    def holding(self, item: StockItem, lines: list[Demand]) -> float:
        """The cost of keeping a casting in stock, in real money with no weight."""
        own = self.equipment.costs.get(item.part)
        if own and own.holding_cost is not None:
            return own.holding_cost
        return fmean(line.unit_cost for line in lines) * self.plant.holding_pct / 100

    def lateness(self, line: Demand) -> float:
        own = self.equipment.costs.get(line.part)
        waiting = max(LEAST_WAITING_COST, self.plant.waiting_cost) / line.castings
        cost = _worth(line) * self.plant.late_penalty_pct / 100 + waiting
        if own and own.late_cost is not None:
            cost = own.late_cost
        cost *= self._growth(line)
        weight = self.choices.weight("lateness")
        # No slider makes a promise cheap to break.
        return max(0.0, cost * (PROMISE_FACTOR * max(1.0, weight) if line.promised else weight) + self.premium(line))

    def urgency(self, line: Demand) -> float:
        """How much a shortfall of hard demand counts on this line, from 1 up. Its price plays no part."""
        pinned = PIN_FACTOR if self.choices.pins.get(line.key) == "in" else 1
        return round(self._growth(line) * (PROMISE_FACTOR if line.promised else 1) * pinned, 4)

    def _growth(self, line: Demand) -> float:
        cycles_late = max(0, (self.first_day - due_day(line)).days / self.plant.period_days)
        return (1 + GROWTH_PER_LATE_CYCLE * cycles_late) * (1 + GROWTH_PER_PRIORITY * line.priority)

    def unfinished(self, item: StockItem, lines: list[Demand]) -> float:
        """The cost of still owing a casting when the horizon ends: the lost sale, plus more than its setups cost."""
        castings = sum(line.castings for line in lines)
        setups = self.equipment.setups_for(item, item.moulds_for(castings)) * self.equipment.dearest_setup(item)
        return max(map(_worth, lines)) + (2 * setups * self.choices.weight("setups") + 1) / castings

    def margin(self, line: Demand) -> float:
        return (line.unit_price - line.unit_cost) * self.choices.weight("margin") + self.premium(line)

    def premium(self, line: Demand) -> float:
        return self.premiums.on(line) / line.castings


def _worth(line: Demand) -> float:
    """A casting that is given away, as a replacement is, is still worth its cost."""
    return max(line.unit_price, line.unit_cost)
