"""The kind's own papers for the shop floor, and the dispatch list."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from dss.core.papers import Column, Paper
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.schedule import PlannedLot, Schedule
from dss.models import Release
from orders.formats import in_weight_unit, weight_value


def papers(kind: RollingKind, release: Release) -> list[Paper]:
    return [*kind.papers(kind.schedule_of(release.run)), _dispatch_list(release)]


def lot_columns(schedule: Schedule) -> list[Column]:
    metal = in_weight_unit(_("Metal"))
    return [
        *(Column(_("Part"), "code"), Column(_("Description"))),
        *(Column(str(schedule.MOULDS), "sum"), Column(_("Castings"), "sum"), Column(metal, "sum")),
        *(Column(_("Poured"), "blank"), Column(_("Good"), "blank")),
    ]


def lot_cells(lot: PlannedLot) -> Sequence[object]:
    return [lot.item.id, lot.item.description, lot.moulds, lot.castings, weight_value(lot.kg), None, None]


def _dispatch_list(release: Release) -> Paper:
    columns = [Column(_("Order line"), "code"), Column(_("Customer")), Column(_("Part"), "code")]
    columns += [Column(_("Alloy"), "code"), Column(_("Due"), "code"), Column(_("Ships on"), "code")]
    columns += [Column(_("Castings"), "sum"), Column(_("Shipped"), "blank")]
    rows = [
        [
            *(each.facts[name] for name in ("key", "customer", "part", "alloy")),
            *(date.fromisoformat(each.facts["due"]), each.ships_on, each.good, None),
        ]
        for each in release.commitments.order_by("ships_on", "pk")
        if each.good
    ]
    return Paper(
        _("Dispatch list"), _("Dispatch list"), [], columns, rows, "" if rows else _("Nothing ships in this cycle.")
    )
