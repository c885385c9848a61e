"""Closing a cycle: its good castings are delivered, and those beyond the order go to stock."""

from collections.abc import Iterator, Mapping
from datetime import date
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.models import Commitment, Release, ReleaseEvent, Scrap
from dss.releases.ledger import COUNTS, Ledger, fewest_good, note_event, open_commitments, store
from dss.releases.measuring import actual_measures
from dss.releases.scrap import Scrapped, scrap, stages_of
from orders import formats
from orders.errors import ConflictError, Fault, InvalidDataError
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
        _require_earlier_closed(release)
        _deliver(change, release, commitments)
        release.state, release.closed_on = Release.State.CLOSED, day
        release.figures["actual"] = actual_measures(release, commitments)
        note_event(change, release, ReleaseEvent.Action.CLOSED, sum(each.delivered for each in commitments))
    return release


def require_poured(release: Release) -> None:
    if release.state == Release.State.RELEASED:
        raise ConflictError(_("Record the pour of cycle %(cycle)d before closing it.") % {"cycle": release.cycle})


def _require_earlier_closed(release: Release) -> None:
    earlier = Release.objects.filter(plant=release.plant, cycle__lt=release.cycle).in_shop().last()
    if earlier and kind_of(release.plant).releases.MAKES_LOTS:
        sentence = _("Close cycle %(earlier)d first: cycle %(cycle)d starts from the stock that it leaves.")
        raise ConflictError(sentence % {"earlier": earlier.cycle, "cycle": release.cycle})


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
        elif count < fewest_good(release.plant, by_line[line]):
            sentence = _("%(shipped)d castings of %(line)s have been shipped. If some came back, record a return.")
            yield Fault(sentence % {"line": by_line[line], "shipped": by_line[line].shipped}, "good", row)


def _scrap_shortfalls(change: Change, release: Release, commitments: list[Commitment], good: Mapping[int, int]) -> None:
    last_stage = next(reversed(stages_of(release)), "")
    Scrap.objects.bulk_create(
        scrap(release, commitment, Scrapped(commitment.line_id, last_stage, short), change.at)
        for commitment in commitments
        if (short := commitment.good - good.get(commitment.line_id, commitment.good))
    )


def _deliver(change: Change, release: Release, commitments: list[Commitment]) -> None:
    store(commitments, COUNTS)
    ledger = Ledger(change.plant, in_hand=commitments)
    ledger.share_out()
    for account in ledger.of(release).values():
        account.close(release)
    ledger.store(change)
