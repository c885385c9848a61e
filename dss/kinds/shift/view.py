"""An automated foundry's plan on the workbench."""

from django.utils.translation import gettext_lazy as _

from dss.charts.base import Figure
from dss.charts.shifts import shifts_gantt
from dss.kinds.rolling.view import LINE_TERMS, HorizonPlan, capacities, values

__all__ = ["LINE_TERMS", "Plan", "capacities", "values"]


class Plan(HorizonPlan):
    title = _("Alloy and machine loads by shift")
    key = _("A dark edge marks a change of alloy. Below it, each bar fills as much of its shift as the machine works.")
    advice = _(
        "Parts that may not be late fall short, by the kilograms given here. "
        "Add capacity, move a due date, or let the part be late under Part costs."
    )

    def gantt(self) -> Figure:
        return shifts_gantt(self.schedule, self.colours)
