"""How one horizon's plan differs from another. Mostly they make the same lines, in other lots and on other days."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.kinds.rolling.base.schedule import Schedule
from orders.formats import number, percent

LEAST_SHARE = 0.005


def changes(before: Schedule, after: Schedule) -> Iterator[str]:
    both = before.finished.keys() & after.finished.keys() & after.lines.keys()
    days = [(before.finished[key].day, after.finished[key].day) for key in both]
    if count := sum(now < then for then, now in days):
        yield ngettext("%(count)d line ships sooner", "%(count)d lines ship sooner", count) % {"count": count}
    if count := sum(now > then for then, now in days):
        yield ngettext("%(count)d line ships later", "%(count)d lines ship later", count) % {"count": count}
    if before.whole.setups != after.whole.setups:
        counts = {"before": number(before.whole.setups), "after": number(after.whole.setups)}
        yield _("%(what)s from %(before)s to %(after)s") % (counts | {"what": str(after.SETUPS).lower()})
    held = before.whole.holding_cost
    if held and abs(share := after.whole.holding_cost / held - 1) >= LEAST_SHARE:
        words = _("stock cost up %(share)s") if share > 0 else _("stock cost down %(share)s")
        yield words % {"share": percent(abs(share))}
