"""What if: copying, naming and deleting scenarios, and comparing plans side by side."""

from typing import Any

from django.db.models import FloatField, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.models import Run, Scenario
from dss.web.workbench.forms import NameForm
from dss.web.workbench.shared import bench_edit, bench_page, bench_paths, cleaned, scenario_path
from dss.workbench import edits, questions
from dss.workbench import manage as shelf
from dss.workbench.comparing import Comparison
from dss.workbench.editing import latest_plan
from dss.workbench.page import Bench
from orders.access import Ability, page, user_of
from orders.models import Plant

RECENT_PLANS = 20
MOST_COMPARED = 4


@bench_page(get=Ability.PLAN, post=Ability.PLAN)
def copy(request: HttpRequest, bench: Bench) -> HttpResponse:
    if request.method == "POST":
        return _open_copy(request, bench, cleaned(NameForm(request.POST))["name"], _choices_now(bench))
    form = NameForm(initial={"name": shelf.spare_name(bench.plant, _("What if"))})
    return render(request, "dss/workbench/name.html", {"bench": bench, "form": form, "copying": True})


@bench_page(post=Ability.PLAN)
def try_one_more(request: HttpRequest, bench: Bench) -> HttpResponse:
    """A copy with one more heat or hour of a bottleneck."""
    answer = bench.shown and questions.answering(bench.shown)
    for found in questions.bottlenecks(bench.shown, answer) if bench.shown and answer else []:
        row = found.capacity
        if f"{row.group}.{row.code}" == request.POST.get("capacity"):
            more = {row.group: {row.code: found.amount + row.scale}}
            choices = edits.set_capacities(bench.plant, _choices_now(bench), more)
            return _open_copy(request, bench, shelf.spare_name(bench.plant, row.one_more), choices)
    return redirect(bench.url())


@bench_page(get=Ability.PLAN)
def name_sheet(request: HttpRequest, bench: Bench) -> HttpResponse:
    return render(
        request, "dss/workbench/name.html", {"bench": bench, "form": NameForm(initial={"name": bench.scenario})}
    )


@bench_edit
def rename(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    shelf.rename(scenario, user_of(request), version, cleaned(NameForm(request.POST))["name"])


@bench_page(post=Ability.PLAN)
def delete(request: HttpRequest, bench: Bench) -> HttpResponse:
    if bench.scenario is None:
        raise Http404
    shelf.delete(bench.scenario)
    return redirect("plan", bench.plant.code)


@bench_page(get=Ability.READ)
def recent_plans(request: HttpRequest, bench: Bench) -> HttpResponse:
    plans = _plans(bench.plant, [bench.shown] if bench.shown else [])
    return render(request, "dss/workbench/recent.html", {"bench": bench, "plans": plans})


@page(get=Ability.READ)
def compare(request: HttpRequest, plant: Plant) -> HttpResponse:
    """The runs ticked or, at first, each scenario's plan."""
    ticked = [int(pk) for pk in request.GET.getlist("run")[:100] if pk.isdecimal() and len(pk) < 18]
    runs = list(_runs(plant).filter(pk__in=ticked, objective__isnull=False).order_by("pk"))
    if not ticked:
        runs = list(dict.fromkeys(filter(None, map(latest_plan, Scenario.objects.filter(plant=plant)))))
    context = {
        "comparison": Comparison(runs[:MOST_COMPARED]),
        "plans": _plans(plant, runs[:MOST_COMPARED]),
        "left_off": len(runs) > MOST_COMPARED,
    }
    return render(request, "dss/workbench/compare.html", context)


def _choices_now(bench: Bench) -> Choices:
    return bench.choices if bench.scenario or bench.current else bench.choices.lasting()


def _open_copy(request: HttpRequest, bench: Bench, name: str, choices: Choices) -> HttpResponse:
    scenario = shelf.create(bench.plant, user_of(request), name, choices, bench.shown)
    return redirect("bench", code=bench.plant.code, scenario=scenario.pk)


def _runs(plant: Plant) -> QuerySet[Run]:
    return Run.objects.filter(plant=plant, purpose="plan").select_related("plant", "scenario", "created_by")


def _plans(plant: Plant, ticked: list[Run]) -> list[dict[str, Any]]:
    """Each scenario's plan, those ticked, and the latest others, wherever they were started."""
    current = set(Scenario.objects.filter(plant=plant).values_list("run", flat=True))
    runs = _runs(plant).defer("plan", "lookahead", "trace", "choices")
    runs = runs.annotate(book_objective=Cast(KT("lookahead__objective"), FloatField()))
    listed = {*runs[:RECENT_PLANS], *runs.filter(pk__in=[*current, *(run.pk for run in ticked)])}
    return [
        {"run": run, "ticked": run in ticked, "current": run.pk in current}
        for run in sorted(listed, key=lambda run: -run.pk)
    ]


urlpatterns = [
    path("plan/compare/", compare, name="compare"),
    *bench_paths("copy/", copy, "bench-copy"),
    *bench_paths("try/", try_one_more, "bench-try"),
    *bench_paths("recent/", recent_plans, "bench-recent"),
    scenario_path("name/", name_sheet, "bench-name"),
    scenario_path("rename/", rename, "bench-rename"),
    scenario_path("delete/", delete, "bench-delete"),
]
