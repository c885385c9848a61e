"""Keeps the order book's quantities in step with a release. Call the functions that write inside `changing`."""

from collections.abc import Iterable, Sequence

from django.db.models import Model, Sum
from django.utils.translation import gettext as _

from dss.models import Commitment, Release, ReleaseEvent
from orders.errors import ConflictError
from orders.models import OrderLine
from orders.services import bulk
from orders.services.writing import Change

COUNTS = ["lost", "made", "pending", "scrapped", "shipped", "in_progress", "delivered", "stocked"]


def require_standing(release: Release) -> None:
    if release.state == Release.State.WITHDRAWN:
        raise ConflictError(_("This plan for cycle %(cycle)d was withdrawn.") % {"cycle": release.cycle})


def require_in_shop(release: Release) -> None:
    require_standing(release)
    if release.state == Release.State.CLOSED:
        raise ConflictError(_("Cycle %(cycle)d is closed, and can no longer be changed.") % {"cycle": release.cycle})


def open_commitments(release: Release) -> list[Commitment]:
    """Read the release again under the plant's lock, require it to be in the shop, and return its commitments."""
    release.refresh_from_db()
    require_in_shop(release)
    return list(release.commitments.select_related("line"))


def sync_lines(change: Change, release: Release, commitments: list[Commitment]) -> None:
    """Store the commitments, and hold on each line only what its commitment can still deliver.

    Scrap within the allowance therefore changes nothing, and any more returns to the book.
    """
    moved = []
    for commitment in commitments:
        held = min(commitment.castings, commitment.good) if release.in_shop else 0
        if held != commitment.in_progress:
            commitment.line.in_progress += held - commitment.in_progress
            commitment.in_progress = held
            moved.append(commitment.line)
        elif commitment.delivered:
            moved.append(commitment.line)
    store(commitments, COUNTS)
    change.update_all(moved, ["in_progress", "delivered"])


def store(rows: Sequence[Model], fields: list[str]) -> None:
    if rows:
        bulk.update_rows(rows, fields)


def note_event(change: Change, release: Release, action: str, castings: int, note: str = "") -> None:
    release.updated_at = change.at
    release.save(update_fields=["state", "closed_on", "facts", "figures", "updated_at"])
    ReleaseEvent.objects.create(
        release=release, action=action, castings=castings, note=note, user=change.user, at=change.at
    )


def delivered_elsewhere(lines: Iterable[OrderLine]) -> dict[int, int]:
    """By line id, the castings that the ERP reports as delivered beyond those of closed cycles."""
    delivered = {line.pk: line.delivered for line in lines}
    earlier = Commitment.objects.filter(line__in=list(delivered)).values_list("line").annotate(Sum("delivered"))
    from_cycles = dict(earlier.order_by())
    return {pk: count - from_cycles.get(pk, 0) for pk, count in delivered.items()}
