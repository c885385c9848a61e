"""What the workbench's views share: finding the scenario or run, and answering with the page's changing parts."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from dss.models import Run, Scenario
from dss.web.middleware import edits
from dss.web.workbench.search_chart import search_chart
from dss.workbench.editing import PLAN_SECONDS
from dss.workbench.page import Workbench
from orders.access import Ability, can, page, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import Plant

View = Callable[..., HttpResponseBase]


class VersionForm(forms.Form):
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)


def find_workbench(plant: Plant, scenario: int | None = None, run: int | None = None) -> Workbench:
    if scenario is not None:
        rows = Scenario.objects.select_related("run", "previous")
        return Workbench(plant, get_object_or_404(rows, plant=plant, pk=scenario))
    return Workbench(plant, run=get_object_or_404(Run, plant=plant, pk=run, purpose="plan"))


def polled_workbench(plant: Plant, scenario: int | None = None, run: int | None = None) -> Workbench:
    """Good for its `state` alone. A scenario's plans are left unread, as most polls do not need them."""
    if scenario is None:
        return find_workbench(plant, run=run)
    plans = [f"{link}__{plan}" for link in ("run", "previous") for plan in ("plan", "lookahead")]
    rows = Scenario.objects.select_related("run", "previous").defer(*plans)
    return Workbench(plant, get_object_or_404(rows, plant=plant, pk=scenario))


def workbench_page(**abilities: Ability) -> Callable[[View], View]:
    """Like `page`, for a view that takes a `Workbench`."""

    def decorate(view: View) -> View:
        @page(**abilities)
        @wraps(view)
        def found(request: HttpRequest, plant: Plant, **route: int) -> HttpResponseBase:
            return view(request, find_workbench(plant, **route))

        return found

    return decorate


def workbench_edit(edit: Callable[[HttpRequest, Scenario, int | None], None]) -> View:
    """For a POST that changes a scenario. `edit` takes the request, the scenario and the version that was seen."""

    @page(post=Ability.PLAN)
    @wraps(edit)
    def edited(request: HttpRequest, plant: Plant, scenario: int) -> HttpResponse:
        row = get_object_or_404(Scenario, plant=plant, pk=scenario)
        with edits.doing():
            edit(request, row, cleaned(VersionForm(request.POST))["version"])
        workbench = find_workbench(plant, scenario)
        return regions(request, workbench) if "HX-Request" in request.headers else redirect(workbench.url())

    return edited


def workbench_paths(tail: str, view: View, name: str) -> list[URLPattern]:
    return [scenario_path(tail, view, name), path(f"plan/runs/<int:run>/{tail}", view, name=name)]


def scenario_path(tail: str, view: View, name: str) -> URLPattern:
    return path(f"plan/scenarios/<int:scenario>/{tail}", view, name=name)


def cleaned(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        labels = {name: str(form[name].label) for name in form.fields}
        raise InvalidDataError(*(Fault(str(errors[0]), labels.get(name)) for name, errors in form.errors.items()))
    return form.cleaned_data


def show_part(request: HttpRequest, workbench: Workbench, template: str, **context: object) -> HttpResponse:
    """Renders a template of the workbench, with its plan and what the user may do to it."""
    editable = workbench.scenario is not None and can(user_of(request), Ability.PLAN)
    rights = {"editable": editable, "overrulable": editable and workbench.current}
    return render(request, template, {"workbench": workbench, "plan": workbench.plan, **rights, **context})


def page_context(workbench: Workbench) -> dict[str, object]:
    run = workbench.shown
    searched = run is not None and bool(run.trace)
    return {
        "search": search_chart(run) if run and searched else None,
        "search_first": run and searched and run.time_limit > PLAN_SECONDS,
        "scenarios": Scenario.objects.filter(plant=workbench.plant).only("name"),
    }


def regions(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return show_part(request, workbench, "dss/workbench/regions.html", **page_context(workbench))
