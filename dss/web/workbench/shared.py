"""What the workbench's views share: finding the scenario or run, and answering with the page's changing parts."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from dss.core.plan_view import PlanView
from dss.models import Run, Scenario
from dss.web.workbench.search_chart import search_chart
from dss.workbench.editing import PLAN_SECONDS
from dss.workbench.page import Workbench
from orders.access import Ability, can, page, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import Plant

View = Callable[..., Any]


class VersionForm(forms.Form):
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)


def find_workbench(plant: Plant, scenario: int | None = None, run: int | None = None) -> Workbench:
    if scenario is not None:
        return Workbench(plant, get_object_or_404(Scenario, plant=plant, pk=scenario))
    return Workbench(plant, run=get_object_or_404(Run, plant=plant, pk=run, purpose="plan"))


def workbench_page(**abilities: Ability) -> Callable[[View], View]:
    """Like `page`, for a view that takes a `Workbench`."""

    def decorate(view: View) -> View:
        @page(**abilities)
        @wraps(view)
        def found(request: HttpRequest, plant: Plant, **route: int) -> HttpResponse:
            return view(request, find_workbench(plant, **route))

        return found

    return decorate


def workbench_edit(edit: View) -> View:
    """For a POST that changes a scenario. `edit` takes the request, the scenario and the version that was seen."""

    @page(post=Ability.PLAN)
    @wraps(edit)
    def edited(request: HttpRequest, plant: Plant, scenario: int) -> HttpResponse:
        row = get_object_or_404(Scenario, plant=plant, pk=scenario)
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


def plan_of(workbench: Workbench) -> PlanView:
    if workbench.plan is None:
        raise Http404
    return workbench.plan


def context_of(request: HttpRequest, workbench: Workbench) -> dict[str, Any]:
    editable = workbench.scenario is not None and can(user_of(request), Ability.PLAN)
    return {
        "workbench": workbench,
        "plan": workbench.plan,
        "editable": editable,
        "overrulable": editable and workbench.current,
    }


def page_context(request: HttpRequest, workbench: Workbench) -> dict[str, Any]:
    run = workbench.shown
    searched = run is not None and bool(run.trace)
    return context_of(request, workbench) | {
        "search": search_chart(run) if run and searched else None,
        "search_first": run and searched and run.time_limit > PLAN_SECONDS,
        "scenarios": Scenario.objects.filter(plant=workbench.plant).only("name"),
    }


def regions(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return render(request, "dss/workbench/regions.html", page_context(request, workbench))
