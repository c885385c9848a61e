"""The page that releases a plan, and shows what has changed under a stale one."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from dss.models import Run
from dss.releases.measuring import planned_figures
from dss.releases.releasing import recheck_for_release, release_of, release_run
from dss.releases.report import headlines_before_release
from dss.workbench.promises import promise_warnings
from orders.access import Ability, page, user_of
from orders.errors import ConflictError
from orders.models import Plant

LINES_SHOWN = 200


@page(get=Ability.RELEASE, post=Ability.RELEASE)
def release_plan(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, plant=plant, pk=pk)
    context: dict[str, object] = {"run": run}
    if request.method == "POST":
        try:
            release_run(run, user_of(request), request.POST.get("seen"))
            messages.success(request, _("Cycle %(cycle)d is released.") % {"cycle": run.cycle})
        except ConflictError as error:
            context["failure"] = str(error)
    if release := release_of(run):
        return redirect("cycle", plant.code, release.pk)
    plant.refresh_from_db()
    run.plant = plant
    try:
        context |= _review(run)
    except ConflictError as error:
        context["refusal"] = str(error)
    return render(request, "dss/releases/release.html", context, status=409 if request.method == "POST" else 200)


def _review(run: Run) -> dict[str, object]:
    """The figures of a stale plan are those that it has with the plant's data as it is."""
    found = recheck_for_release(run)
    changes = {"recheck": found, "changed_lines": found.lines[:LINES_SHOWN], "more": len(found.lines[LINES_SHOWN:])}
    if found.faults:
        return {**changes, "refusal": _("This plan is stale and no longer holds, so plan again.")}
    run = found.carried or run
    figures = planned_figures(run, run.plan or {})
    return {
        **changes,
        "headlines": headlines_before_release(run.plant, figures),
        "figures": figures,
        "facts": run.input.facts,
        "promise_warnings": [*found.warnings, *promise_warnings(run)],
    }
