"""What pouring a line in a given cycle is worth, term by term, in money."""

from django.utils.translation import gettext_lazy as _

from dss.choices import Choices
from dss.kinds.demand import Demand
from dss.kinds.premiums import Premiums
from orders.calendar import Calendar
from orders.models import Plant

TERMS = {
    "margin": _("Margin"),
    "due_date": _("Due date"),
    "customer": _("Customer"),
    "waiting": _("Waiting"),
    "adjustment": _("Adjustment"),
}

FADE_PER_SPARE_CYCLE = 0.5
GROWTH_PER_LATE_CYCLE = 0.25
PRICE_SHARE_PER_PRIORITY = 0.04
PRICE_SHARE_PER_CYCLE_WAITED = 0.005


class Valuer:
    def __init__(self, plant: Plant, calendar: Calendar, cycle: int, choices: Choices) -> None:
        self.plant, self.calendar, self.cycle = plant, calendar, cycle
        self.weights = {term: choices.weight(term) for term in TERMS}
        self.premiums = Premiums(choices)
        self.delivery = calendar.delivery(cycle)
        self.work_starts = calendar.work_starts(cycle)

    def terms(self, line: Demand) -> dict[str, float]:
        """Weighted, and for all of the line's castings."""
        plain = {
            "margin": line.margin,
            "due_date": line.revenue * self.plant.late_penalty_pct / 100 * urgency(self.slack_to_booking(line)),
            "customer": line.revenue * PRICE_SHARE_PER_PRIORITY * line.priority,
            "waiting": self.cycles_waited(line)
            * (self.plant.waiting_cost + line.revenue * PRICE_SHARE_PER_CYCLE_WAITED),
            "adjustment": self.premiums.on(line),
        }
        return {term: round(amount * self.weights[term], 2) for term, amount in plain.items()}

    def slack(self, line: Demand) -> int:
        """Cycles to spare: 0 in the last cycle that delivers on time. A promised date counts as the due date."""
        return ((line.promised or line.due) - self.delivery).days // self.calendar.period_days

    def slack_to_booking(self, line: Demand) -> int:
        """The time that a promise leaves for a remake is not there to be spent on waiting."""
        if line.booked is None:
            return self.slack(line)
        return min(self.slack(line), max(0, (line.booked - self.delivery).days // self.calendar.period_days))

    def cycles_waited(self, line: Demand) -> int:
        available = max(line.entered, line.ready or line.entered)
        return max(0, min(self.cycle - 1, (self.work_starts - available).days // self.calendar.period_days))


def urgency(slack: int) -> float:
    return FADE_PER_SPARE_CYCLE**slack if slack >= 0 else 1 - GROWTH_PER_LATE_CYCLE * slack
