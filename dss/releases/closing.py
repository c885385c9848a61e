"""Closing a cycle: its good castings are delivered, and those beyond the order go to stock."""

from collections.abc import Iterator, Mapping
from datetime import date
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.models import Commitment, Release, ReleaseEvent, Scrap
from dss.releases.ledger import delivered_elsewhere, note_event, open_commitments, sync_lines
from dss.releases.measuring import actual_measures
from dss.releases.scrap import Scrapped, scrap, stages_of
from orders import formats
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import OrderLine
from orders.services.writing import Change, changing_if_needed


def close_cycle(
    release: Release, user: User | None, good: Mapping[int, int] | None = None, day: date | None = None
) -> Release:
    """`good` has, by order line id, the counts that differ from the records: the rest is scrap of the last stage.

    `day` is the day of delivery, by default today. The same close asked for again changes nothing.
    """
    good = good or {}
    with changing_if_needed(release.plant, user) as (change, written):
        release.refresh_from_db()
        if _is_repeat(release, good, day):
            return release
        written.append(release)
        commitments = open_commitments(release)
        require_poured(release)
        day = day or change.plant.today()
        if faults := [*_day_faults(release, day), *_count_faults(release, commitments, good)]:
            raise InvalidDataError(*faults)
        _scrap_shortfalls(change, release, commitments, good)
        _deliver(release, commitments)
        release.state, release.closed_on = Release.State.CLOSED, day
        sync_lines(change, release, commitments)
        kind_of(change.plant).releases.book_stock(change, release, commitments)
        release.figures["actual"] = actual_measures(release, commitments)
        note_event(change, release, ReleaseEvent.Action.CLOSED, sum(each.delivered for each in commitments))
    return release


def require_poured(release: Release) -> None:
    if release.state == Release.State.RELEASED:
        raise ConflictError(_("Record the pour of cycle %(cycle)d before closing it.") % {"cycle": release.cycle})


def serves_order(commitment: Commitment) -> bool:
    """False once the order is cancelled, or asks for another part or alloy than was made."""
    line = commitment.line
    same_casting = (line.part_id, line.alloy_id) == (commitment.part_id, commitment.alloy_id)
    return same_casting and line.status != OrderLine.Status.CANCELLED


def _is_repeat(release: Release, good: Mapping[int, int], day: date | None) -> bool:
    if release.state != Release.State.CLOSED or day not in (None, release.closed_on):
        return False
    return good.items() <= {commitment.line_id: commitment.good for commitment in release.commitments.all()}.items()


def _day_faults(release: Release, day: date) -> Iterator[Fault]:
    first = release.released_at.astimezone(ZoneInfo(release.plant.time_zone)).date()
    last = release.plant.today()
    if not min(first, last) <= day <= last:
        yield Fault(_("Give a day between the release, on %(day)s, and today.") % {"day": formats.day(first)}, "day")


def _count_faults(release: Release, commitments: list[Commitment], good: Mapping[int, int]) -> Iterator[Fault]:
    by_line = {commitment.line_id: commitment for commitment in commitments}
    for row, (line, count) in enumerate(good.items(), start=1):
        if line not in by_line:
            yield Fault(_("This line is not in cycle %(cycle)d.") % {"cycle": release.cycle}, "order_line", row)
        elif not 0 <= count <= by_line[line].good:
            sentence = _("%(line)s can have from 0 to %(good)d good castings. For more, correct the pour or the scrap.")
            yield Fault(sentence % {"line": by_line[line], "good": by_line[line].good}, "good", row)


def _scrap_shortfalls(change: Change, release: Release, commitments: list[Commitment], good: Mapping[int, int]) -> None:
    last_stage = next(reversed(stages_of(release)), "")
    Scrap.objects.bulk_create(
        scrap(release, commitment, Scrapped(commitment.line_id, last_stage, short), change.at)
        for commitment in commitments
        if (short := commitment.good - good.get(commitment.line_id, commitment.good))
    )


def _deliver(release: Release, commitments: list[Commitment]) -> None:
    """Deliveries that the ERP has reported since the release are taken to be these castings, and count once.

    If they were not, the ERP's next balance puts it right. The opposite mistake would never be noticed.
    """
    elsewhere = delivered_elsewhere(commitment.line for commitment in commitments)
    for commitment in commitments:
        line = commitment.line
        if serves_order(commitment):
            reported = min(commitment.good, max(0, elsewhere[line.pk] - commitment.delivered_elsewhere))
            fresh = min(commitment.good - reported, max(0, _most_taken(commitment) - line.delivered))
            commitment.delivered = reported + fresh
            line.delivered += fresh
            if reported:
                _forget_reported(release, commitment, elsewhere[line.pk] - reported)
        commitment.stocked = commitment.good - commitment.delivered


def _most_taken(commitment: Commitment) -> int:
    line = commitment.line
    return min(line.max_quantity or line.quantity, line.quantity + commitment.beyond_order)


def _forget_reported(release: Release, commitment: Commitment, still_elsewhere: int) -> None:
    """Correct later releases, which counted this cycle's castings in the ERP's report as delivered elsewhere."""
    others = Commitment.objects.filter(line=commitment.line, release__cycle__gt=release.cycle)
    others.filter(delivered_elsewhere__gt=still_elsewhere).update(delivered_elsewhere=still_elsewhere)
