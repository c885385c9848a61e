"""The plan page: a scenario's workbench, or one run by itself."""

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path

from dss.runs.queue import cancel_run
from dss.web.workbench.forms import MethodForm
from dss.web.workbench.shared import bench_page, bench_paths, board_context, find_bench, regions
from dss.workbench.manage import main_scenario
from dss.workbench.page import Bench
from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def main_plan(request: HttpRequest, plant: Plant) -> HttpResponse:
    return _whole_page(request, Bench(plant, main_scenario(plant)))


@bench_page(get=Ability.READ)
def workbench(request: HttpRequest, bench: Bench) -> HttpResponse:
    return _whole_page(request, bench)


@bench_page(get=Ability.READ)
def state(request: HttpRequest, bench: Bench) -> HttpResponse:
    """The page asks this all the time, and most often hears only how far the run has got."""
    if request.GET.get("seen") != bench.state:
        return regions(request, bench)
    return HttpResponse(status=204, headers={"X-Progress": str(bench.request.progress if bench.request else 0)})


@page(post=Ability.PLAN)
def cancel(request: HttpRequest, plant: Plant, **route: int) -> HttpResponse:
    if run := find_bench(plant, **route).request:
        cancel_run(run)
    bench = find_bench(plant, **route)
    return regions(request, bench) if "HX-Request" in request.headers else redirect(bench.url())


@bench_page(get=Ability.READ)
def problem_file(request: HttpRequest, bench: Bench) -> HttpResponse:
    return _download(bench, "problem", bench.request.input.problem if bench.request else None)


@bench_page(get=Ability.READ)
def plan_file(request: HttpRequest, bench: Bench) -> HttpResponse:
    return _download(bench, "plan", bench.request.plan if bench.request else None)


@bench_page(get=Ability.READ)
def lookahead_problem_file(request: HttpRequest, bench: Bench) -> HttpResponse:
    return _download(bench, "lookahead-problem", bench.request.input.lookahead if bench.request else None)


@bench_page(get=Ability.READ)
def lookahead_plan_file(request: HttpRequest, bench: Bench) -> HttpResponse:
    return _download(bench, "lookahead-plan", bench.request.lookahead if bench.request else None)


def _whole_page(request: HttpRequest, bench: Bench) -> HttpResponse:
    return render(
        request, "dss/workbench/page.html", board_context(request, bench) | {"methods": MethodForm(bench.plant)}
    )


def _download(bench: Bench, what: str, content: dict | None) -> HttpResponse:
    if bench.request is None or not content:
        raise Http404
    name = f"{bench.plant.code}-{bench.request.cycle}-{bench.request.pk}-{what}.json"
    return JsonResponse(content, headers={"Content-Disposition": f'attachment; filename="{name}"'})


urlpatterns = [
    path("plan/", main_plan, name="plan"),
    *bench_paths("", workbench, "bench"),
    *bench_paths("state/", state, "bench-state"),
    *bench_paths("cancel/", cancel, "bench-cancel"),
    *bench_paths("problem.json", problem_file, "bench-problem"),
    *bench_paths("plan.json", plan_file, "bench-file"),
    *bench_paths("lookahead-problem.json", lookahead_problem_file, "bench-lookahead-problem"),
    *bench_paths("lookahead-plan.json", lookahead_plan_file, "bench-lookahead-file"),
]
