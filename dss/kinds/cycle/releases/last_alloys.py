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
    """Store the furnaces' last alloys in a new release, and set them to those that its heats melt last."""
    found = {str(furnace.pk): furnace.last_alloy_id for furnace in Furnace.objects.filter(plant=change.plant)}
    release.facts = release.facts | {"last_alloys": found}
    propagate(change, release, found, after(release))


def propagate(change: Change, release: Release, old: LastAlloys, new: LastAlloys) -> None:
    """Replace `old` by `new` in the later releases and the furnaces, except where a planner has typed in another."""
    changed = {furnace: alloy for furnace, alloy in new.items() if alloy != old.get(furnace)}
    for later in Release.objects.filter(plant=change.plant, cycle__gt=release.cycle).standing().order_by("cycle"):
        found = before(later)
        changed = {furnace: alloy for furnace, alloy in changed.items() if found.get(furnace) == old.get(furnace)}
        if changed:
            found.update(changed)
            later.updated_at = change.at
            later.save(update_fields=["facts", "updated_at"])
        melted = _melted_last(later)
        changed = {furnace: alloy for furnace, alloy in changed.items() if furnace not in melted}
    alloys = Alloy.objects.filter(plant=change.plant).in_bulk()
    furnaces = [each for each in Furnace.objects.filter(pk__in=changed) if each.last_alloy_id == old.get(str(each.pk))]
    for furnace in furnaces:
        furnace.last_alloy = alloys.get(changed[str(furnace.pk)])
    change.update_all(furnaces, ["last_alloy"])


def _melted_last(release: Release) -> LastAlloys:
    heats = release.heats.exclude(melted=False)
    turns = [
        *heats.exclude(furnace=None).values_list("turn", "furnace", "alloy"),
        *heats.exclude(partner=None).values_list("partner_turn", "partner", "alloy"),
    ]
    return {str(furnace): alloy for _turn, furnace, alloy in sorted(turns, key=lambda turn: turn[0] or 0)}
