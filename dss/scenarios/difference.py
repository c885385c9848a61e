"""How one plan differs from an earlier one, in figures and in a sentence."""

from dataclasses import dataclass

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.scenarios.viewing import PlanView
from orders import formats


@dataclass(frozen=True)
class Difference:
    """`entering` lines have more of them in the later plan, and `leaving` lines less."""

    entering: list[str]
    leaving: list[str]
    more_late: int
    margin: float
    margin_share: float | None
    others: list[str]

    @classmethod
    def between(cls, before: PlanView, after: PlanView) -> "Difference":
        keys = sorted(before.shares | after.shares)
        change = {key: after.shares.get(key, 0) - before.shares.get(key, 0) for key in keys}
        margin = after.margin - before.margin
        return cls(
            entering=[key for key in keys if change[key] > 1e-9],
            leaving=[key for key in keys if change[key] < -1e-9],
            more_late=len(after.late) - len(before.late),
            margin=margin,
            margin_share=margin / abs(before.margin) if before.margin else None,
            others=after.changes_since(before),
        )

    def __str__(self) -> str:
        entering, leaving, late = len(self.entering), len(self.leaving), abs(self.more_late)
        parts = [] if self.others else [_("No line came in or left")]
        if entering or leaving:
            parts = [
                ngettext("%(entering)d line in, %(leaving)d out", "%(entering)d lines in, %(leaving)d out", entering)
                % {"entering": entering, "leaving": leaving}
            ]
        if self.more_late > 0:
            parts.append(ngettext("%(count)d more late", "%(count)d more late", late) % {"count": late})
        elif self.more_late < 0:
            parts.append(ngettext("%(count)d fewer late", "%(count)d fewer late", late) % {"count": late})
        parts += self.others
        if self.margin_share is not None and abs(self.margin_share) >= 0.0005:
            words = _("margin up %(share)s") if self.margin > 0 else _("margin down %(share)s")
            parts.append(words % {"share": formats.percent(abs(self.margin_share), 1)})
        return capfirst(", ".join(parts))
