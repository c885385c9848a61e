"""Nothing may be late in die casting. What is weighed against stock and setups is the margin on extra sales."""

from django.utils.translation import gettext_lazy as _

from dss.kinds.rolling.planning.problem import build, require_plannable

__all__ = ["TERMS", "build", "require_plannable"]

TERMS = {"margin": _("Margin"), "stock": _("Stock"), "setups": _("Setups")}
