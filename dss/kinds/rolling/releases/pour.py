"""Recording what a release's lots have yielded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.kinds.rolling.base.stock import lots_of, reallocate
from dss.models import Lot, Release, ReleaseEvent
from dss.releases.ledger import note_event, open_commitments, store
from orders.errors import Fault, InvalidDataError
from orders.services.writing import changing

ROWS = "lots"


@dataclass(frozen=True)
class LotResult:
    """How one lot, named by its id, differs from what is known of it. With no `good`, scrap is as planned."""

    lot: int
    poured: int | None = None
    good: int | None = None


def expected_lots(release: Release) -> list[Lot]:
    """The lots as recorded, or else as planned."""
    lots = lots_of(release)
    for lot in lots:
        if lot.poured is None:
            lot.poured, lot.good = lot.planned, min(lot.planned, lot.expected)
    return lots


def record_lots(release: Release, user: User | None, differences: Sequence[LotResult] = ()) -> Release:
    """A shortfall comes out of the stock first, and then returns to the book. Recording it again corrects it."""
    with changing(release.plant, user) as change:
        open_commitments(release)
        lots = expected_lots(release)
        if faults := list(_apply(release, {lot.pk: lot for lot in lots}, differences)):
            raise InvalidDataError(*faults)
        store(lots, ["poured", "good"])
        release.state = Release.State.POURED
        note_event(change, release, ReleaseEvent.Action.POURED, sum(lot.poured or 0 for lot in lots))
        reallocate(change)
    return release


def record_rows(release: Release, user: User | None, rows: Sequence[dict[str, Any]]) -> Release:
    return record_lots(release, user, [LotResult(row["id"], row.get("poured"), row.get("good")) for row in rows])


def _apply(release: Release, lots: dict[int, Lot], differences: Sequence[LotResult]) -> Iterator[Fault]:
    for row, made in enumerate(differences, start=1):
        if (lot := lots.get(made.lot)) is None:
            yield Fault(_("This lot is not in cycle %(cycle)d.") % {"cycle": release.cycle}, "id", row)
            continue
        if made.poured is not None:
            lot.poured = made.poured
            lot.good = made.poured * lot.expected // lot.planned if lot.planned else made.poured
        if made.good is not None:
            lot.good = made.good
        if not 0 <= lot.yields <= (lot.poured or 0):
            sentence = _("Lot %(lot)s can have from 0 to %(poured)d good castings, which is what was poured.")
            yield Fault(sentence % {"lot": lot, "poured": lot.poured}, "good", row)
