"""What the workbench's views share: finding the scenario or run, and answering with the page's changing parts."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from dss.models import Run, Scenario
from dss.web.workbench.search_chart import search_chart
from dss.workbench.editing import PLAN_SECONDS
from dss.workbench.page import Bench
from dss.workbench.viewing import PlanView
from orders.access import Ability, can, page, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import Plant

View = Callable[..., Any]


class VersionForm(forms.Form):
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)


def find_bench(plant: Plant, scenario: int | None = None, run: int | None = None) -> Bench:
    if scenario is not None:
        return Bench(plant, get_object_or_404(Scenario, plant=plant, pk=scenario))
    return Bench(plant, run=get_object_or_404(Run, plant=plant, pk=run, purpose="plan"))


def bench_page(**abilities: Ability) -> Callable[[View], View]:
    """Like `page`, for a view that takes a `Bench`."""

    def decorate(view: View) -> View:
        @page(**abilities)
        @wraps(view)
        def found(request: HttpRequest, plant: Plant, **route: int) -> HttpResponse:
            return view(request, find_bench(plant, **route))

        return found

    return decorate


def bench_edit(edit: View) -> View:
    """For a POST that changes a scenario. `edit` takes the request, the scenario and the version that was seen."""

    @page(post=Ability.PLAN)
    @wraps(edit)
    def edited(request: HttpRequest, plant: Plant, scenario: int) -> HttpResponse:
        row = get_object_or_404(Scenario, plant=plant, pk=scenario)
        edit(request, row, cleaned(VersionForm(request.POST))["version"])
        bench = find_bench(plant, scenario)
        return regions(request, bench) if "HX-Request" in request.headers else redirect(bench.url())

    return edited


def bench_paths(tail: str, view: View, name: str) -> list[URLPattern]:
    return [scenario_path(tail, view, name), path(f"plan/runs/<int:run>/{tail}", view, name=name)]


def scenario_path(tail: str, view: View, name: str) -> URLPattern:
    return path(f"plan/scenarios/<int:scenario>/{tail}", view, name=name)


def cleaned(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        labels = {name: str(form[name].label) for name in form.fields}
        raise InvalidDataError(*(Fault(str(errors[0]), labels.get(name)) for name, errors in form.errors.items()))
    return form.cleaned_data


def plan_of(bench: Bench) -> PlanView:
    if bench.plan is None:
        raise Http404
    return bench.plan


def context_of(request: HttpRequest, bench: Bench) -> dict[str, Any]:
    editable = bench.scenario is not None and can(user_of(request), Ability.PLAN)
    return {"bench": bench, "plan": bench.plan, "editable": editable, "overrulable": editable and bench.current}


def board_context(request: HttpRequest, bench: Bench) -> dict[str, Any]:
    run = bench.shown
    searched = run is not None and bool(run.trace)
    return context_of(request, bench) | {
        "search": search_chart(run) if run and searched else None,
        "search_first": run and searched and run.time_limit > PLAN_SECONDS,
        "scenarios": Scenario.objects.filter(plant=bench.plant).only("name"),
    }


def regions(request: HttpRequest, bench: Bench) -> HttpResponse:
    return render(request, "dss/workbench/regions.html", board_context(request, bench))
