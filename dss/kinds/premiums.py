"""What a planner's premiums and penalties come to on an order line."""

from collections import defaultdict

from dss.core.choices import Adjustment, Choices
from dss.kinds.demand import Demand


class Premiums:
    def __init__(self, choices: Choices) -> None:
        self.by_name: dict[tuple[str, str], list[Adjustment]] = defaultdict(list)
        for adjustment in choices.adjustments:
            self.by_name[adjustment.target, adjustment.key].append(adjustment)

    def on(self, line: Demand) -> float:
        """For all of its castings: those on the line itself, on its customer and on its alloy."""
        names = (("line", line.key), ("customer", line.customer), ("alloy", line.alloy))
        return sum(
            adjustment.amount + line.revenue * adjustment.percent / 100
            for name in names
            for adjustment in self.by_name.get(name, ())
        )
