"""Why a line is not made, in a few words and in a sentence."""

from django.utils.translation import gettext_lazy as _

from dss.kinds.demand import ABSURD
from solvers.core.errors import Message

WAITS = {
    "hold": (_("On hold"), Message("The line is on hold.")),
    "pattern": (_("Pattern not ready"), Message("Its pattern is not ready when this cycle starts.")),
    "pinned_out": (_("Pinned out"), Message("It is pinned out of this plan.")),
    "too_heavy": (_("Too heavy"), Message("No furnace can fill its mould.")),
    "absurd": (_("Set aside"), ABSURD),
    "no_rate": (_("No machine"), Message("No machine can mould this part. Give it a moulding rate under Plant data.")),
    "no_route": (_("No machine"), Message("No machine can cast this part. Give it a route under Plant data.")),
    "no_tool": (_("No tool"), Message("This part has no tool in service.")),
    "other_alloy": (
        _("Another alloy"),
        Message("It is not in its part's alloy. In die casting, give each alloy a part code of its own."),
    ),
}


def why_no_date(obstacle: str | None) -> tuple[str, list[Message]]:
    """The code and the reasons for a line that cannot be dated, given its obstacle, if it has one."""
    if obstacle:
        return obstacle, [WAITS[obstacle][1]]
    return "capacity", [Message("The plant has no room for it within a year.")]
