"""Recording what a release's lots have yielded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.pouring import Batch
from dss.core.snapshot import Label
from dss.kinds.rolling.base.stock import lots_of, reallocate
from dss.kinds.rolling.releases.tracing import trace
from dss.models import Lot, Release, ReleaseEvent
from dss.releases.ledger import note_event, open_commitments, store
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.formats import first_few
from orders.services.writing import changing

__all__ = ["RECORD_NEXT", "ROWS", "TRACE_NOTE", "batches", "metal_to_melt", "record_rows", "take_back", "trace"]

ROWS = "lots"
TRACE_NOTE: Label = gettext_lazy("Good castings pass through stock, and the oldest are taken to go first.")
RECORD_NEXT: Label = gettext_lazy("Record the next lots")
RECORDED = ["poured", "good", "number"]
LOTS_NAMED = 5


@dataclass(frozen=True)
class LotResult:
    """How one lot, named by its id, differs from what is known of it. With no `good`, scrap is as planned."""

    lot: int
    poured: int | None = None
    good: int | None = None
    number: str | None = None


def expected_lots(release: Release) -> list[Lot]:
    """The lots as recorded, or else as planned."""
    lots = lots_of(release)
    for lot in lots:
        if lot.poured is None:
            lot.poured, lot.good = lot.planned, min(lot.planned, lot.expected)
    return lots


def in_batches(lots: Iterable[Lot]) -> dict[int, list[Lot]]:
    """By the id of their first, the lots that are recorded together: a shift's, or one turn's at one place."""
    groups: dict[tuple[object, ...], list[Lot]] = defaultdict(list)
    for lot in sorted(lots, key=lambda lot: lot.day):
        if lot.planned:
            groups[(lot.day, lot.shift) if lot.shift else (lot.day, lot.place, lot.turn)].append(lot)
    return {group[0].pk: group for group in groups.values()}


def batches(release: Release) -> list[Batch]:
    return [
        Batch(
            id=first,
            name=_("Shift %(shift)s") % {"shift": lots[0].shift}
            if lots[0].shift
            else f"{lots[0].place}-{lots[0].turn}",
            day=lots[0].day,
            alloy=next((lot.alloy for lot in lots if lot.alloy.code == lot.melted), lots[0].alloy),
            number=", ".join(dict.fromkeys(lot.number for lot in lots if lot.number)),
            planned=sum(lot.planned for lot in lots),
            poured=None if any(lot.poured is None for lot in lots) else sum(lot.poured or 0 for lot in lots),
        )
        for first, lots in in_batches(lots_of(release)).items()
    ]


def metal_to_melt(release: Release) -> dict[str, float]:
    mould_kg = {(item["part"], item["alloy"]): item["mould_kg"] for item in release.facts["items"]}
    metal: dict[str, float] = defaultdict(float)
    for lot in lots_of(release):
        if lot.poured is None:
            metal[lot.melted] += lot.moulds * mould_kg[lot.part.code, lot.alloy.code]
    return metal


def record_lots(
    release: Release, user: User | None, differences: Sequence[LotResult] = (), *, partial: bool = False
) -> Release:
    """A shortfall comes out of the stock first, and then returns to the book. Recording it again corrects it.

    A `partial` record is of the named lots only: the others stay as they are, neither poured nor lost.
    """
    with changing(release.plant, user) as change:
        open_commitments(release)
        waiting = set(release.lots.filter(poured=None, planned__gt=0).values_list("pk", flat=True))
        lots, named = expected_lots(release), {made.lot for made in differences}
        partial = partial and any(lot.planned for lot in lots)
        if partial and not named:
            raise InvalidDataError(Fault(_("Give the number or the outcome of at least one lot."), ROWS))
        if faults := list(_apply(release, {lot.pk: lot for lot in lots}, differences)):
            raise InvalidDataError(*faults)
        release.state = Release.State.RELEASED if partial and waiting - named else Release.State.POURED
        action, note = ReleaseEvent.Action.POURED, ""
        if partial and not (waiting and waiting <= named):
            lots = [lot for lot in lots if lot.pk in named]
            action, note = ReleaseEvent.Action.PART_POURED, _names(lots)
        store(lots, RECORDED)
        note_event(change, release, action, sum(lot.poured or 0 for lot in lots), note)
        reallocate(change)
    return release


def record_rows(
    release: Release, user: User | None, rows: Sequence[dict[str, Any]], *, partial: bool = False
) -> Release:
    lots = [LotResult(row["id"], row.get("poured"), row.get("good"), row.get("number")) for row in rows]
    return record_lots(release, user, lots, partial=partial)


def take_back(release: Release, user: User | None, lot_id: int) -> None:
    """Undo the record of this lot and of those that are recorded with it, which then count as planned again."""
    with changing(release.plant, user) as change:
        open_commitments(release)
        batch = next((lots for lots in in_batches(lots_of(release)).values() if lot_id in {o.pk for o in lots}), [])
        if not (lots := [lot for lot in batch if lot.poured is not None]):
            raise ConflictError(_("Nothing is recorded of this, so there is nothing to take back."))
        castings = sum(lot.poured or 0 for lot in lots)
        for lot in lots:
            lot.poured, lot.good, lot.number = None, None, ""
        store(lots, RECORDED)
        release.state = Release.State.RELEASED
        note_event(change, release, ReleaseEvent.Action.UNPOURED, castings, _names(lots))
        reallocate(change)


def _names(lots: list[Lot]) -> str:
    return first_few([f"{lot.place}-{lot.turn} {lot.part.code}" for lot in lots], LOTS_NAMED)


def _apply(release: Release, lots: dict[int, Lot], differences: Sequence[LotResult]) -> Iterator[Fault]:
    for row, made in enumerate(differences, start=1):
        if (lot := lots.get(made.lot)) is None:
            yield Fault(_("This lot is not in cycle %(cycle)d.") % {"cycle": release.cycle}, "id", row)
            continue
        if made.number is not None:
            lot.number = made.number.strip()
        if made.poured is not None:
            lot.poured = made.poured
            lot.good = made.poured * lot.expected // lot.planned if lot.planned else made.poured
        if made.good is not None:
            lot.good = made.good
        if not 0 <= lot.yields <= (lot.poured or 0):
            sentence = _("Lot %(lot)s can have from 0 to %(poured)d good castings, which is what was poured.")
            yield Fault(sentence % {"lot": lot, "poured": lot.poured}, "good", row)
