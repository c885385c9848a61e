"""What if: copying, naming and deleting scenarios, and comparing plans side by side."""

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
from dss.web.workbench.shared import cleaned, scenario_path, workbench_edit, workbench_page, workbench_paths
from dss.workbench import edits, manage, questions
from dss.workbench.comparing import Comparison
from dss.workbench.editing import latest_plan
from dss.workbench.page import Workbench
from orders.access import Ability, page, user_of
from orders.models import Plant

RECENT_PLANS = 20
MOST_COMPARED = 4


@workbench_page(get=Ability.PLAN, post=Ability.PLAN)
def copy(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    if request.method == "POST":
        return _open_copy(request, workbench, cleaned(NameForm(request.POST))["name"], _choices_now(workbench))
    form = NameForm(initial={"name": manage.spare_name(workbench.plant, _("What if"))})
    return render(request, "dss/workbench/name.html", {"workbench": workbench, "form": form, "copying": True})


@workbench_page(post=Ability.PLAN)
def try_one_more(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    """Opens a copy of the scenario with one more heat or hour of a bottleneck."""
    answer = workbench.shown and questions.answering(workbench.shown)
    for found in questions.bottlenecks(workbench.shown, answer) if workbench.shown and answer else []:
        row = found.capacity
        if f"{row.group}.{row.code}" == request.POST.get("capacity"):
            more = {row.group: {row.code: found.amount + row.scale}}
            choices = edits.set_capacities(workbench.plant, _choices_now(workbench), more)
            return _open_copy(request, workbench, manage.spare_name(workbench.plant, row.one_more), choices)
    return redirect(workbench.url())


@workbench_page(get=Ability.PLAN)
def name_sheet(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    form = NameForm(initial={"name": workbench.scenario})
    return render(request, "dss/workbench/name.html", {"workbench": workbench, "form": form})


@workbench_edit
def rename(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    manage.rename(scenario, user_of(request), version, cleaned(NameForm(request.POST))["name"])


@workbench_page(post=Ability.PLAN)
def delete(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    if workbench.scenario is None:
        raise Http404
    manage.delete(workbench.scenario)
    return redirect("workbench-main", workbench.plant.code)


@workbench_page(get=Ability.READ)
def recent_plans(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    plans = _plans(workbench.plant, [workbench.shown] if workbench.shown else [])
    return render(request, "dss/workbench/recent.html", {"workbench": workbench, "plans": plans})


@page(get=Ability.READ)
def compare(request: HttpRequest, plant: Plant) -> HttpResponse:
    """Compares the ticked runs or, if none is ticked, each scenario's plan."""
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


def _choices_now(workbench: Workbench) -> Choices:
    return workbench.choices if workbench.scenario or workbench.current else workbench.choices.lasting()


def _open_copy(request: HttpRequest, workbench: Workbench, name: str, choices: Choices) -> HttpResponse:
    scenario = manage.create(workbench.plant, user_of(request), name, choices, workbench.shown)
    return redirect("workbench", code=workbench.plant.code, scenario=scenario.pk)


def _runs(plant: Plant) -> QuerySet[Run]:
    return Run.objects.filter(plant=plant, purpose="plan").select_related("plant", "scenario", "created_by")


def _plans(plant: Plant, ticked: list[Run]) -> list[dict[str, object]]:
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
    path("plan/compare/", compare, name="workbench-compare"),
    *workbench_paths("copy/", copy, "workbench-copy"),
    *workbench_paths("try/", try_one_more, "workbench-try"),
    *workbench_paths("recent/", recent_plans, "workbench-recent"),
    scenario_path("name/", name_sheet, "workbench-name"),
    scenario_path("rename/", rename, "workbench-rename"),
    scenario_path("delete/", delete, "workbench-delete"),
]
