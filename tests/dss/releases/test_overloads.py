"""Capacity that is removed under a released cycle is a conflict."""

import pytest
from django.db import transaction

from dss.models import Release
from dss.releases.conflicts import conflicts_of
from orders import models
from orders.services.editing import delete_row
from tests.support import rolling
from tests.support.cycles import edit


def changing(model, **fields):
    return lambda release: edit(model.objects.filter(plant=release.plant).first(), **fields)


def deleting(model):
    return lambda release: delete_row(release.plant, None, model, model.objects.get().pk)


def shutting(release):
    if release.plant.kind != "cycle":
        return rolling.shut(release.plant, 1)
    stop = models.CapacityOverride(cycle=release.cycle, furnace=models.Furnace.objects.get(), max_heats=0)
    return rolling.add(release.plant, stop)


def holiday(release):
    rolling.add(release.plant, models.SpecialDay(day=release.heats.first().day, hours=0))


def keeping_for_stainless(release):
    models.Furnace.objects.get().alloys.set(models.Alloy.objects.filter(code="CF8"))


CHANGES = {
    "margin": [
        (shutting, "heats of F1 in this cycle are now limited to 0"),
        (changing(models.Reactor, max_heats=0), "heats of R1"),
        (holiday, "no longer melts: F1-1"),
        (changing(models.Furnace, capacity_kg=150), "pours 200 kg, but its furnace now has only 150 kg"),
        (keeping_for_stainless, "may no longer melt"),
        (changing(models.Operation, capacity_min=60), "needs 3.3 h, and there are now 1 h"),
        (changing(models.Part, moulds_per_cycle=5), "Pattern P is now limited to 5 moulds"),
        (deleting(models.Furnace), "F1 has work in this cycle"),
    ],
    "daily": [
        (shutting, "there are now 0 h"),
        (changing(models.Furnace, capacity_kg=10), "now has only 10 kg"),
        (deleting(models.Furnace), "F1 has work in this cycle"),
    ],
    "shift": [
        (shutting, "there are now 0 h"),
        (changing(models.MeltShop, melt_kg_per_hour=1), "Furnace, A"),
        (changing(models.MouldingMachine, moulds_per_hour=0.1), "M1, A"),
        (deleting(models.MouldingMachine), "M1 has work in this cycle"),
    ],
    "diecast": [
        (shutting, "M1: the released work needs 20 h, and there are now 0 h"),
        (changing(models.Route, shots_per_hour=0.1), "needs 200 h"),
        (deleting(models.CastingMachine), "M1 has work in this cycle"),
    ],
}


def messages():
    return " ".join(conflict.message for conflict in conflicts_of(Release.objects.get()))


@pytest.mark.parametrize(("link", "changes"), CHANGES.items(), indirect=["link"], ids=CHANGES)
def test_removed_capacity_is_a_conflict_until_the_work_is_recorded(link, changes):
    released = link.released(20)
    for change, words in changes:
        with transaction.atomic():
            assert messages() == ""
            change(Release.objects.get())
            assert words in messages()
            transaction.set_rollback(True)
    shutting(Release.objects.get())
    link.planner.post(f"/api/v1/releases/{released['id']}/pour/")
    assert messages() == ""
