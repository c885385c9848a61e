"""A die-casting plant's plan on the workbench."""

from django.utils.translation import gettext_lazy as _

from dss.charts.base import Figure
from dss.charts.tools import tools_gantt
from dss.kinds.rolling.view import HorizonPlan, capacities, values

__all__ = ["LINE_TERMS", "Plan", "capacities", "values"]

LINE_TERMS = {"margin": _("Margin")}


class Plan(HorizonPlan):
    title = _("Tools by machine and week")
    key = _("A dark block is a setup with its ramp-up. A run marked » carries its tool over, and needs none.")
    maximises = True
    advice = _(
        "The orders cannot all be met, and fall short by the shots given here. "
        "Add machine or crew time, move a due date, or put a line on hold."
    )

    def gantt(self) -> Figure:
        return tools_gantt(self.schedule, self.colours)
