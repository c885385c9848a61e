"""The workbench of a scenario, or of one run by itself, and the download of its files."""

from contextlib import nullcontext

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import path

from dss.models import Run
from dss.runs.inputs import with_shared_input
from dss.runs.queue import cancel_run
from dss.web.middleware import edits
from dss.web.workbench.forms import MethodForm
from dss.web.workbench.shared import (
    find_workbench,
    page_context,
    polled_workbench,
    regions,
    show_part,
    workbench_page,
    workbench_paths,
)
from dss.workbench.manage import main_scenario
from dss.workbench.page import Workbench
from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def show_main(request: HttpRequest, plant: Plant) -> HttpResponse:
    return _whole_page(request, Workbench(plant, main_scenario(plant)))


@workbench_page(get=Ability.READ)
def show(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return _whole_page(request, workbench)


@page(get=Ability.READ)
def state(request: HttpRequest, plant: Plant, **route: int) -> HttpResponse:
    """Polled by the page. Answers with the run's progress alone, unless something on the page has changed."""
    workbench = polled_workbench(plant, **route)
    if request.GET.get("seen") != workbench.state:
        with edits.doing() if workbench.request and workbench.request.lane == Run.Lane.QUICK else nullcontext():
            return regions(request, find_workbench(plant, **route))
    if workbench.request and workbench.busy:
        with_shared_input(workbench.request)  # Its plan will need it, and it is read while the worker searches.
    return HttpResponse(status=204, headers={"X-Progress": str(workbench.request.progress if workbench.request else 0)})


@page(post=Ability.PLAN)
def cancel(request: HttpRequest, plant: Plant, **route: int) -> HttpResponse:
    if run := find_workbench(plant, **route).request:
        cancel_run(run)
    workbench = find_workbench(plant, **route)
    return regions(request, workbench) if "HX-Request" in request.headers else redirect(workbench.url())


@workbench_page(get=Ability.READ)
def problem_file(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return _download(workbench, "problem", workbench.request.input.problem if workbench.request else None)


@workbench_page(get=Ability.READ)
def plan_file(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return _download(workbench, "plan", workbench.request.plan if workbench.request else None)


@workbench_page(get=Ability.READ)
def lookahead_problem_file(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return _download(workbench, "lookahead-problem", workbench.request.input.lookahead if workbench.request else None)


@workbench_page(get=Ability.READ)
def lookahead_plan_file(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    return _download(workbench, "lookahead-plan", workbench.request.lookahead if workbench.request else None)


def _whole_page(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    methods = MethodForm(workbench.plant)
    return show_part(request, workbench, "dss/workbench/page.html", methods=methods, **page_context(workbench))


def _download(workbench: Workbench, what: str, content: dict | None) -> HttpResponse:
    if workbench.request is None or not content:
        raise Http404
    name = f"{workbench.plant.code}-{workbench.request.cycle}-{workbench.request.pk}-{what}.json"
    return JsonResponse(content, headers={"Content-Disposition": f'attachment; filename="{name}"'})


urlpatterns = [
    path("plan/", show_main, name="workbench-main"),
    *workbench_paths("", show, "workbench"),
    *workbench_paths("state/", state, "workbench-state"),
    *workbench_paths("cancel/", cancel, "workbench-cancel"),
    *workbench_paths("problem.json", problem_file, "workbench-problem"),
    *workbench_paths("plan.json", plan_file, "workbench-file"),
    *workbench_paths("lookahead-problem.json", lookahead_problem_file, "workbench-lookahead-problem"),
    *workbench_paths("lookahead-plan.json", lookahead_plan_file, "workbench-lookahead-file"),
]
