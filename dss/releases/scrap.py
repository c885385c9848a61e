"""Recording scrap against a release, and taking back a mistaken record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.models import Commitment, Release, ReleaseEvent, Scrap
from dss.releases.ledger import fewest_good, note_event, open_commitments, sync_lines
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.formats import first_few
from orders.services.writing import changing

LINES_NAMED = 5


@dataclass(frozen=True)
class Scrapped:
    """`line` is an order line's id, and `stage` a stage's code."""

    line: int
    stage: str
    castings: int
    reason: str = ""


def record_scrap(release: Release, user: User | None, entries: Sequence[Scrapped]) -> list[Scrap]:
    """Record all entries or none. What the scrap allowance does not cover returns to the book at once."""
    if not entries:
        raise InvalidDataError(Fault(_("Give the castings scrapped of at least one line.")))
    with changing(release.plant, user) as change:
        by_line = {commitment.line_id: commitment for commitment in open_commitments(release)}
        records, faults = [], []
        for row, entry in enumerate(entries, start=1):
            if found := [Fault(cause, field, row) for field, cause in _faults(release, by_line.get(entry.line), entry)]:
                faults += found
            else:
                records.append(scrap(release, by_line[entry.line], entry, change.at))
        if faults:
            raise InvalidDataError(*faults)
        Scrap.objects.bulk_create(records)
        touched = list(dict.fromkeys(record.commitment for record in records))
        sync_lines(change, release, touched)
        castings = sum(record.castings for record in records)
        note_event(change, release, ReleaseEvent.Action.SCRAPPED, castings, first_few(touched, LINES_NAMED))
    return records


def take_back_scrap(release: Release, user: User | None, scrap_id: int) -> None:
    with changing(release.plant, user) as change:
        commitments = {commitment.pk: commitment for commitment in open_commitments(release)}
        record = Scrap.objects.filter(commitment__release=release, pk=scrap_id).first()
        if record is None:
            raise ConflictError(_("This scrap has already been taken back."))
        commitment = commitments[record.commitment_id]
        _count(commitment, -record.castings, unmade=record.unmade)
        record.delete()
        sync_lines(change, release, [commitment])
        note_event(change, release, ReleaseEvent.Action.UNSCRAPPED, record.castings, str(commitment))


def scrap(release: Release, commitment: Commitment, entry: Scrapped, at: datetime) -> Scrap:
    """Count the entry on its commitment. The caller stores both."""
    unmade = _is_unmade(release, commitment, entry)
    _count(commitment, entry.castings, unmade=unmade)
    return Scrap(
        commitment=commitment, stage=entry.stage, castings=entry.castings, unmade=unmade, reason=entry.reason, at=at
    )


def stages_of(release: Release) -> dict[str, str]:
    """Names by code, in order, of the stages in which something can be scrapped."""
    return kind_of(release.plant).releases.scrap_stages(release)


def _is_unmade(release: Release, commitment: Commitment, entry: Scrapped) -> bool:
    releases = kind_of(release.plant).releases
    to_come = commitment.made is None or commitment.pending > 0
    return release.state == Release.State.RELEASED and to_come and releases.precedes_making(release, entry.stage)


def _count(commitment: Commitment, castings: int, *, unmade: bool) -> None:
    if unmade:
        commitment.lost += castings
    else:
        commitment.scrapped += castings


def _faults(release: Release, commitment: Commitment | None, entry: Scrapped) -> Iterator[tuple[str, str]]:
    if entry.stage not in (stages := stages_of(release)):
        yield "stage", _("Choose one of: %(names)s.") % {"names": ", ".join(stages)}
    if commitment is None:
        yield "order_line", _("This line is not in cycle %(cycle)d.") % {"cycle": release.cycle}
        return
    figures = {"line": commitment, "good": commitment.good, "pieces": commitment.facts.get("pieces_per_mould", 1)}
    moulded = max(0, commitment.planned - commitment.lost - (commitment.made or 0))
    if entry.castings < 1:
        yield "castings", _("Give 1 or more.")
    elif entry.castings > commitment.good:
        yield "castings", _("The good castings of %(line)s in this cycle number only %(good)d.") % figures
    elif entry.castings > commitment.good - fewest_good(release.plant, commitment):
        sentence = _("%(shipped)d castings of %(line)s have been shipped. If some came back, record a return.")
        yield "castings", sentence % (figures | {"shipped": commitment.shipped})
    elif _is_unmade(release, commitment, entry) and entry.castings > moulded:
        sentence = _("Only %(moulded)d castings of %(line)s are moulded in this cycle. The rest come from stock.")
        yield "castings", sentence % (figures | {"moulded": moulded})
    elif _is_unmade(release, commitment, entry) and entry.castings % figures["pieces"]:
        yield "castings", _("A mould of %(line)s holds %(pieces)d castings. Give a multiple of that.") % figures
