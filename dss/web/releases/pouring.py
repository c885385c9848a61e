"""Recording a pour: one heat to a screen, or many at once."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.core.pouring import Batch
from dss.models import Release
from dss.releases.ledger import require_in_shop
from dss.web.releases.cycles import find_release, saved
from orders.access import Ability, page, user_of
from orders.models import Plant


@page(get=Ability.RECORD, post=Ability.RECORD)
def pour(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    release = find_release(plant, pk)
    require_in_shop(release)
    form = kind_of(plant).pour_form(release, request.POST if request.method == "POST" else None)
    back = reverse("cycle", args=[plant.code, pk])
    if saved(request, form):
        whole = release.state == Release.State.POURED
        messages.success(request, _("The pour is recorded.") if whole else _("Recorded. The rest is still to pour."))
        return redirect(back)
    return render(request, form.template, {"form": form, "release": release, "back": back})


@page(get=Ability.RECORD, post=Ability.RECORD)
def pour_batch(request: HttpRequest, plant: Plant, pk: int, batch: int) -> HttpResponse:
    """Once it is saved, goes on to the next batch that is not recorded."""
    release, kind = find_release(plant, pk), kind_of(plant)
    require_in_shop(release)
    before, shown, after = _around(release, batch)
    form = kind.pour_form(release, request.POST if request.method == "POST" else None, batch)
    back = reverse("cycle", args=[plant.code, pk])
    if saved(request, form):
        messages.success(request, _("%(batch)s is recorded.") % {"batch": shown.name})
        waiting = next((each for each in after + before if not each.recorded), None)
        return redirect("cycle-pour-batch", plant.code, pk, waiting.id) if waiting else redirect(back)
    context = {
        "form": form,
        "release": release,
        "back": back,
        "batch": shown,
        "position": len(before) + 1,
        "total": len(before) + 1 + len(after),
        "previous": before[-1] if before else None,
        "next": after[0] if after else None,
    }
    return render(request, form.batch_template, context)


@page(post=Ability.RECORD)
def take_back(request: HttpRequest, plant: Plant, pk: int, batch: int) -> HttpResponse:
    release = find_release(plant, pk)
    kind_of(plant).pour.take_back(release, user_of(request), batch)
    messages.success(request, _("The record is taken back."))
    return redirect("cycle-pour-batch", plant.code, pk, batch)


def _around(release: Release, batch: int) -> tuple[list[Batch], Batch, list[Batch]]:
    batches = kind_of(release.plant).pour.batches(release)
    for index, each in enumerate(batches):
        if each.id == batch:
            return batches[:index], each, batches[index + 1 :]
    raise Http404


urlpatterns = [
    path("cycles/<int:pk>/pour/", pour, name="cycle-pour"),
    path("cycles/<int:pk>/pour/<int:batch>/", pour_batch, name="cycle-pour-batch"),
    path("cycles/<int:pk>/pour/<int:batch>/take-back/", take_back, name="cycle-pour-take-back"),
]
