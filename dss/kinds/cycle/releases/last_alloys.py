"""Each furnace's last alloy passes from release to release, and from the latest to the furnace itself."""

from dss.models import Release
from orders.models import Alloy, Furnace
from orders.services.writing import Change

# Alloy ids by furnace id. The keys are text, as in JSON.
LastAlloys = dict[str, int | None]


def before(release: Release) -> LastAlloys:
    return release.facts["last_alloys"]


def after(release: Release) -> LastAlloys:
    return before(release) | _melted_last(release)


def record_at_release(change: Change, release: Release) -> None:
    """Note what a new release finds in the furnaces, and leave its own last alloys there."""
    found = {str(furnace.pk): furnace.last_alloy_id for furnace in Furnace.objects.filter(plant=change.plant)}
    release.facts = release.facts | {"last_alloys": found}
    propagate(change, release, found, after(release))


def propagate(change: Change, release: Release, old: LastAlloys, new: LastAlloys) -> None:
    """Tell what follows a release that it leaves `new`, not `old`. What a planner has since typed in is kept."""
    news = {furnace: alloy for furnace, alloy in new.items() if alloy != old.get(furnace)}
    for later in Release.objects.filter(plant=change.plant, cycle__gt=release.cycle).standing().order_by("cycle"):
        found = before(later)
        news = {furnace: alloy for furnace, alloy in news.items() if found.get(furnace) == old.get(furnace)}
        if news:
            found.update(news)
            later.updated_at = change.at
            later.save(update_fields=["facts", "updated_at"])
        melted = _melted_last(later)
        news = {furnace: alloy for furnace, alloy in news.items() if furnace not in melted}
    alloys = Alloy.objects.filter(plant=change.plant).in_bulk()
    furnaces = [each for each in Furnace.objects.filter(pk__in=news) if each.last_alloy_id == old.get(str(each.pk))]
    for furnace in furnaces:
        furnace.last_alloy = alloys.get(news[str(furnace.pk)])
    change.update_all(furnaces, ["last_alloy"])


def _melted_last(release: Release) -> LastAlloys:
    heats = release.heats.exclude(melted=False).exclude(furnace=None)
    return {str(furnace): alloy for furnace, alloy in heats.values_list("furnace", "alloy")}
