"""How one plan differs from an earlier one, in figures and in a sentence."""

from dataclasses import dataclass

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.plan_view import PlanView
from orders import formats


@dataclass(frozen=True)
class Difference:
    """`entering` lines have more of them in the later plan, and `leaving` lines less.

    `cost` is the change in the whole book's real cost, where both plans cover the whole book.
    """

    entering: list[str]
    leaving: list[str]
    more_late: int
    margin: float
    margin_share: float | None
    others: list[str]
    cost: float | None = None
    cost_share: float | None = None

    @classmethod
    def between(cls, before: PlanView, after: PlanView) -> "Difference":
        keys = sorted(before.shares | after.shares)
        change = {key: after.shares.get(key, 0) - before.shares.get(key, 0) for key in keys}
        margin = after.margin - before.margin
        cost = None if before.book_cost is None or after.book_cost is None else after.book_cost - before.book_cost
        same_scope = (before.book_cost is None) == (after.book_cost is None)
        return cls(
            entering=[key for key in keys if change[key] > 1e-9],
            leaving=[key for key in keys if change[key] < -1e-9],
            more_late=len(after.late) - len(before.late) if same_scope else 0,
            margin=margin,
            margin_share=margin / abs(before.margin) if before.margin else None,
            others=after.changes_since(before),
            cost=cost,
            cost_share=cost / before.book_cost if cost is not None and before.book_cost else None,
        )

    def __str__(self) -> str:
        entering, leaving = len(self.entering), len(self.leaving)
        parts = [] if self.others else [_("No line came in or left")]
        if entering or leaving:
            parts = [
                ngettext("%(entering)d line in, %(leaving)d out", "%(entering)d lines in, %(leaving)d out", entering)
                % {"entering": entering, "leaving": leaving}
            ]
        if self.cost is not None:
            changes = ", ".join([*(self._late() or [_("as many late")]), *self._cost()])
            return f"{capfirst(', '.join(parts))}. " + _("Whole book: %(changes)s") % {"changes": changes}
        parts += [*self._late(), *self.others]
        if self.margin_share is not None and abs(self.margin_share) >= 0.0005:
            words = _("margin up %(share)s") if self.margin > 0 else _("margin down %(share)s")
            parts.append(words % {"share": formats.percent(abs(self.margin_share), 1)})
        return capfirst(", ".join(parts))

    def _late(self) -> list[str]:
        count = abs(self.more_late)
        if self.more_late > 0:
            return [ngettext("%(count)d more late", "%(count)d more late", count) % {"count": count}]
        return [ngettext("%(count)d fewer late", "%(count)d fewer late", count) % {"count": count}] if count else []

    def _cost(self) -> list[str]:
        if self.cost_share is None:
            return []
        if abs(self.cost_share) < 0.0005:
            return [_("the same cost")]
        words = _("cost up %(share)s") if self.cost_share > 0 else _("cost down %(share)s")
        return [words % {"share": formats.percent(abs(self.cost_share), 1)}]
