"""Stamps the changes that no write makes, so that `changed_since` lists them: a release's conflicts, a quote's expiry.

Call these before such rows are read. A stamp is then later than any that a client has seen.
"""

import hashlib
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Max
from django.db.models.functions import TruncDate
from django.utils import translation

from dss.core.memo import Memo, state_of
from dss.models import Quote, Release
from dss.releases.conflicts import conflicts_of
from orders.models import Plant
from orders.services.writing import stamping

# In a release's facts: a digest of the conflicts that it had at its last stamp.
STAMPED = "conflicts"

_stamped: Memo[None] = Memo(200)


def stamp_conflicts(plant: Plant) -> None:
    """Stamp each release whose conflicts have come, changed or gone."""
    _stamped.get(state_of(plant), lambda: _stamp_conflicts(plant))


def stamp_expiries(plant: Plant) -> None:
    """Stamp each quote with the moment at which it expired."""
    zone = ZoneInfo(plant.time_zone)
    lapsed = Quote.objects.filter(plant=plant, cancelled_at=None, expires__lt=plant.today())
    unstamped = lapsed.filter(expires__gte=TruncDate("updated_at", tzinfo=zone))
    for day in set(unstamped.values_list("expires", flat=True)):
        unstamped.filter(expires=day).update(updated_at=datetime.combine(day + timedelta(days=1), time(), zone))


def _stamp_conflicts(plant: Plant) -> None:
    if not _unstamped(plant):  # Looking first takes no lock.
        return
    with stamping(plant) as now:
        releases = Release.objects.filter(plant=plant)
        latest = releases.aggregate(latest=Max("updated_at"))["latest"]
        for release, digest in _unstamped(plant):
            stamp = max(now, latest + timedelta(microseconds=1))
            releases.filter(pk=release.pk).update(facts=release.facts | {STAMPED: digest}, updated_at=stamp)


def _unstamped(plant: Plant) -> list[tuple[Release, str | None]]:
    releases = Release.objects.filter(plant=plant).in_shop().select_related("plant")
    return [(each, digest) for each in releases if (digest := _digest(each)) != each.facts.get(STAMPED)]


def _digest(release: Release) -> str | None:
    with translation.override("en"):
        conflicts = [(each.line and each.line.pk, each.message) for each in conflicts_of(release)]
    return hashlib.sha256(repr(conflicts).encode()).hexdigest() if conflicts else None
