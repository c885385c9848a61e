"""A running order for each machine, and the setup crew's list."""

from collections.abc import Iterator
from itertools import groupby

from django.utils.translation import gettext as _

from dss.core.papers import Column, Paper
from dss.kinds.diecast.schedule import DiecastSchedule
from dss.kinds.rolling.base.schedule import PlannedLot
from dss.kinds.rolling.releases.papers import lot_cells, lot_columns


def papers(schedule: DiecastSchedule) -> Iterator[Paper]:
    lots = schedule.released_lots
    columns = [Column(_("Turn"), "code"), Column(_("Tool")), Column(_("Time (h)"), "sum"), Column(_("Alloy"), "code")]
    columns += lot_columns(schedule)
    for machine, own in groupby(lots, lambda lot: lot.place):
        rows = [
            [lot.turn, _tool(lot), round(schedule.timing(lot).machine_hours, 1), lot.melted, *lot_cells(lot)]
            for lot in own
        ]
        yield Paper(_("Running orders"), _("Machine %(machine)s") % {"machine": machine}, [], columns, rows)
    yield _setup_list(schedule, [lot for lot in lots if lot.setup])


def _tool(lot: PlannedLot) -> str:
    if lot.moulds:
        return _("Set up") if lot.setup else _("Carried over")
    return _("Set up for the next cycle") if lot.setup else _("Stays mounted")


def _setup_list(schedule: DiecastSchedule, lots: list[PlannedLot]) -> Paper:
    columns = [Column(_("Machine"), "code"), Column(_("Turn"), "number"), Column(_("Part"), "code")]
    columns += [Column(_("Description")), Column(_("Setup time (h)"), "sum"), Column(_("Done"), "blank")]
    rows = [
        [lot.place, lot.turn, lot.item.id, lot.item.description, schedule.timing(lot).setup_hours, None] for lot in lots
    ]
    return Paper(
        _("Setup list"), _("Setup list"), [], columns, rows, "" if rows else _("No tool changes in this cycle.")
    )
