"""What pouring a line in a given cycle is worth to a plant that plans for the most value, term by term, in money."""

from dss.core.choices import Choices
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.timing import Timing, Window
from dss.kinds.demand import Demand
from dss.kinds.premiums import Premiums

FADE_PER_SPARE_CYCLE = 0.5
GROWTH_PER_LATE_CYCLE = 0.25
PRICE_SHARE_PER_PRIORITY = 0.04
PRICE_SHARE_PER_CYCLE_WAITED = 0.005


class Valuer:
    def __init__(self, equipment: JobbingEquipment, cycle: int, choices: Choices) -> None:
        self.plant, self.choices, self.premiums = equipment.plant, choices, Premiums(choices)
        self.timing = Timing(equipment, cycle)

    def terms(self, line: Demand, window: Window | None = None) -> dict[str, float]:
        """Weighted, and for all of the line's castings."""
        window = window or self.timing.window(line)
        slack = max(min(0, window.due), window.due + 1 - self.timing.equipment.cycles_to_mould(line))
        per_cycle_waited = self.plant.waiting_cost + line.revenue * PRICE_SHARE_PER_CYCLE_WAITED
        plain = {
            "margin": line.margin,
            "due_date": line.revenue * self.plant.late_penalty_pct / 100 * urgency(slack),
            "customer": line.revenue * PRICE_SHARE_PER_PRIORITY * line.priority,
            "waiting": window.cycles_waited * per_cycle_waited,
            "adjustment": self.premiums.on(line),
        }
        return {term: round(amount * self.choices.weight(term), 2) for term, amount in plain.items()}


def urgency(slack: int) -> float:
    return FADE_PER_SPARE_CYCLE**slack if slack >= 0 else 1 - GROWTH_PER_LATE_CYCLE * slack
