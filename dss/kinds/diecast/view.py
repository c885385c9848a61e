"""Where a die-casting plan differs on the workbench: it earns a margin, and nothing may be late."""

from django.utils.translation import gettext_lazy as _

from dss.kinds.rolling.workbench import view
from dss.kinds.rolling.workbench.view import capacities, values

__all__ = ["LINE_TERMS", "Plan", "capacities", "values"]

LINE_TERMS = {"margin": _("Margin")}


class Plan(view.Plan):
    maximises = True
    advice = _("The orders cannot all be met. Add machine or crew time, move a due date, or put a line on hold.")
