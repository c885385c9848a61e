"""Releasing a plan, the released cycles, and recording what became of them."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from dss.core.cycles import next_cycle
from dss.core.forms import ReleaseForm
from dss.core.kind import kind_of
from dss.history.entries import event_sentence
from dss.models import Release, Scrap
from dss.releases.closing import require_poured
from dss.releases.conflicts import conflicts_of
from dss.releases.forms import CloseForm, ScrapForm, WithdrawalForm
from dss.releases.ledger import require_in_shop
from dss.releases.measuring import late_lines
from dss.releases.releasing import why_not_withdraw
from dss.releases.scrap import stages_of, take_back_scrap
from dss.web.releases.release import release_plan
from orders.access import Ability, page, user_of
from orders.errors import ConflictError, InvalidDataError
from orders.models import Plant

PAGE_SIZE = 26


def find_release(plant: Plant, pk: int) -> Release:
    return get_object_or_404(plant.release_set, pk=pk)


@page(get=Ability.READ)
def cycles(request: HttpRequest, plant: Plant) -> HttpResponse:
    releases = plant.release_set.annotate(lines=Count("commitments")).order_by("-cycle", "-pk")
    shown = Paginator(releases, PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [(each, _stage_now(each), len(conflicts_of(each))) for each in shown]
    return render(request, "dss/releases/cycles.html", {"page": shown, "rows": rows, "next": next_cycle(plant)})


@page(get=Ability.READ)
def cycle(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    release = find_release(plant, pk)
    stages = stages_of(release)
    scrap = Scrap.objects.filter(commitment__release=release).select_related("commitment")
    pouring, commitments = kind_of(plant).pour, list(release.commitments.select_related("alloy", "line"))
    batches = [] if release.state == Release.State.WITHDRAWN else pouring.batches(release)
    context = {
        "release": release,
        "batches": batches,
        "recorded": sum(each.recorded for each in batches),
        "next_batch": next((each for each in batches if not each.recorded), None),
        "record_next": pouring.RECORD_NEXT,
        "late": late_lines(release, commitments),
        "stage_now": _stage_now(release),
        "conflicts": conflicts_of(release),
        "commitments": commitments,
        "scrap": [(each, stages.get(each.stage, each.stage)) for each in scrap],
        "events": [(each, event_sentence(each)) for each in release.events.select_related("user")],
        "ships_by_line": any(each.ships_on for each in commitments),
        "has_shipped": any(each.shipped for each in commitments),
        "pours_by_line": release.heats.exists(),
        "takes_stock": any(each.from_stock for each in commitments),
        "may_withdraw": why_not_withdraw(release) is None,
    }
    return render(request, "dss/releases/cycle.html", context)


@page(get=Ability.RELEASE, post=Ability.RELEASE)
def withdraw(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    release = find_release(plant, pk)
    require_in_shop(release)
    if obstacle := why_not_withdraw(release):
        raise ConflictError(obstacle)
    return _record(request, release, WithdrawalForm, _("The plan is withdrawn, and its castings are back in the book."))


@page(get=Ability.RECORD, post=Ability.RECORD)
def scrap(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    return _record(request, find_release(plant, pk), ScrapForm, _("The scrap is recorded."))


@page(post=Ability.RECORD)
def take_back(request: HttpRequest, plant: Plant, pk: int, scrap: int) -> HttpResponse:
    take_back_scrap(find_release(plant, pk), user_of(request), scrap)
    messages.success(request, _("The scrap is taken back."))
    return redirect("cycle", plant.code, pk)


@page(get=Ability.RECORD, post=Ability.RECORD)
def close(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    release = find_release(plant, pk)
    require_poured(release)
    return _record(request, release, CloseForm, _("The cycle is closed, and its good castings are delivered."))


def _record(request: HttpRequest, release: Release, form_class: type[ReleaseForm], done: str) -> HttpResponse:
    require_in_shop(release)
    form = form_class(release, request.POST if request.method == "POST" else None)
    back = reverse("cycle", args=[release.plant.code, release.pk])
    if saved(request, form):
        messages.success(request, done)
        return redirect(back)
    return render(request, form.template, {"form": form, "release": release, "back": back})


def saved(request: HttpRequest, form: ReleaseForm) -> bool:
    """Save the form if it was posted. What is refused becomes its errors."""
    if form.is_valid():
        try:
            form.save(user_of(request))
        except InvalidDataError as error:
            for fault in error.faults:
                form.add_error(None, fault.message)
    return form.is_valid()


def _stage_now(release: Release) -> dict[str, str] | None:
    today = release.plant.today().isoformat()
    stages = release.facts.get("stages", []) if release.in_shop else []
    return next((stage for stage in stages if stage["first_day"] <= today <= stage["last_day"]), None)


urlpatterns = [
    path("cycles/", cycles, name="cycles"),
    path("cycles/release/<int:pk>/", release_plan, name="release-run"),
    path("cycles/<int:pk>/", cycle, name="cycle"),
    path("cycles/<int:pk>/withdraw/", withdraw, name="cycle-withdraw"),
    path("cycles/<int:pk>/scrap/", scrap, name="cycle-scrap"),
    path("cycles/<int:pk>/scrap/<int:scrap>/take-back/", take_back, name="cycle-take-back"),
    path("cycles/<int:pk>/close/", close, name="cycle-close"),
]
