"""A small foundry's plan on the workbench."""

from django.utils.translation import gettext_lazy as _

from dss.charts.base import Figure
from dss.charts.days import days_gantt
from dss.kinds.rolling.view import LINE_TERMS, HorizonPlan, capacities, values

__all__ = ["LINE_TERMS", "Plan", "capacities", "values"]


class Plan(HorizonPlan):
    title = _("Heats by day")
    key = _("Each heat shows its alloy, its furnace and how full it is.")
    advice = _(
        "Parts that may not be late fall short, by the moulds given here. "
        "Add melting time, move a due date, or let the part be late under Part costs."
    )

    def gantt(self) -> Figure:
        return days_gantt(self.schedule, self.colours)
