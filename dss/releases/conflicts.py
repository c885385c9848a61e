"""What has changed under a release. The released plan stays as it was, and the planner decides what to do."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import partial

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.core.memo import PlantMemo
from dss.models import Commitment, Release
from dss.releases.releasing import order_terms
from orders import formats
from orders.models import OrderLine, Plant

MAKING = ("poured_kg", "net_kg", "pieces_per_mould")


@dataclass(frozen=True)
class Conflict:
    """`line` is None where it concerns equipment, not an order."""

    line: OrderLine | None
    message: str


_known: PlantMemo[list[Conflict]] = PlantMemo(100)


def conflicts_of(release: Release) -> list[Conflict]:
    if not release.in_shop:
        return []
    key = (release.pk, release.updated_at, get_language(), formats.weight_unit())
    return _known.get(release.plant, key, partial(_conflicts, copy(release)))


def _conflicts(release: Release, plant: Plant) -> list[Conflict]:
    release.plant = plant
    changed_since = release.commitments.filter(line__updated_at__gt=release.released_at)
    commitments = changed_since.select_related("line__part", "line__alloy")
    unshipped = [each for each in commitments if each.good > each.shipped]
    return [
        *(Conflict(None, message) for message in kind_of(release.plant).releases.conflicts(release)),
        *(Conflict(each.line, message) for each in unshipped for message in _changes(release, each)),
    ]


def _changes(release: Release, commitment: Commitment) -> Iterator[str]:
    line, then, now = commitment.line, commitment.ordered, order_terms(commitment.line)
    if line.status == OrderLine.Status.CANCELLED:
        yield _("The order was cancelled. Its good castings will go to stock.")
        return
    if line.status == OrderLine.Status.HOLD:
        yield _("The order was put on hold. If it is still on hold at the close, its castings will go to stock.")
    if (line.part_id, line.alloy_id) != (commitment.part_id, commitment.alloy_id):
        yield _(
            "The order now asks for %(part)s in %(alloy)s, but %(made)s in %(melted)s was released. "
            "These castings will go to stock, and the line is to be planned again."
        ) % {
            "part": line.part,
            "alloy": line.alloy,
            "made": commitment.facts["part"],
            "melted": commitment.facts["alloy"],
        }
    if now["quantity"] != then["quantity"]:
        yield _("The quantity changed from %(then)d to %(now)d.") % {"then": then["quantity"], "now": now["quantity"]}
    if (surplus := line.surplus - commitment.beyond_order) > 0:
        yield _("The order no longer needs %(surplus)d of the castings in progress.") % {"surplus": surplus}
    if now["due"] != then["due"]:
        late = line.due < (commitment.ships_on or release.delivery)
        yield (
            _("The due date moved from %(then)s to %(now)s, which is before this cycle delivers.")
            if late
            else _("The due date moved from %(then)s to %(now)s. This cycle still delivers in time.")
        ) % {"then": formats.day(then["due"]), "now": formats.day(line.due)}
    if any(now[name] != then[name] for name in MAKING):
        yield _("The weight or the pieces per mould changed. The shop papers keep the released figures.")
