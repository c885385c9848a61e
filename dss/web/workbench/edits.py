"""What a planner does on the workbench. Each edit answers with the parts of the page that can change."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dss.core.choices import Capacities
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.models import Scenario
from dss.web.workbench.forms import AdjustmentForm, CapacitiesForm, CycleForm, MethodForm, TrialForm, WeightsForm
from dss.web.workbench.shared import cleaned, scenario_path, show_part, workbench_edit, workbench_page
from dss.workbench import editing, edits
from dss.workbench.page import Workbench
from orders.access import Ability, user_of


@workbench_edit
def plan(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    cleaned(form := MethodForm(scenario.plant, request.POST))
    editing.plan(scenario, user_of(request), version, **form.settings())


@workbench_edit
def replan(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    editing.plan(scenario, user_of(request), version)


@workbench_edit
def improve(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    # Another seed, so that a second press does not retrace the first.
    editing.plan(scenario, user_of(request), version, time_limit=editing.IMPROVE_SECONDS, seed=scenario.version)


@workbench_edit
def weigh(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(WeightsForm(scenario.plant, request.POST))
    weights = {term: weight for term, weight in given.items() if weight is not None}
    editing.revise(scenario, user_of(request), version, lambda choices: edits.weigh(choices, weights))


@workbench_edit
def pin(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    """Lines come under `in`, `out` or `free`; or ticked as `line`, with the `side` for them all."""
    pins = {key: side for side in ("in", "out", "free") for key in request.POST.getlist(side)}
    pins |= dict.fromkeys(request.POST.getlist("line"), request.POST.get("side", "free"))
    sides = {key: None if side == "free" else side for key, side in pins.items()}
    editing.revise(scenario, user_of(request), version, lambda choices: edits.pin(scenario.plant, choices, sides))


@workbench_edit
def unpin_all(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    editing.revise(scenario, user_of(request), version, lambda choices: choices.but(pins={}))


@workbench_edit
def adjust(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = {name: value for name, value in cleaned(AdjustmentForm(request.POST)).items() if value}
    editing.revise(scenario, user_of(request), version, lambda choices: edits.adjust(scenario.plant, choices, given))


@workbench_edit
def set_capacities(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    plant, cycle = scenario.plant, cleaned(CycleForm(request.POST))["cycle"]
    rows = kind_of(plant).workbench.capacities(plant, next_cycle(plant))
    cleaned(form := CapacitiesForm(rows, Capacities(), request.POST))
    amounts = form.amounts()
    editing.revise(scenario, user_of(request), version, lambda old: edits.set_capacities(plant, old, amounts, cycle))


@workbench_edit
def end_trial(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(TrialForm(request.POST))
    editing.revise(scenario, user_of(request), version, lambda choices: edits.end_trial(choices, **given))


@workbench_edit
def undo(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    editing.undo(scenario, user_of(request), version)


@workbench_edit
def redo(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    editing.redo(scenario, user_of(request), version)


@workbench_page(get=Ability.PLAN)
def adjustment_sheet(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    named = {"target": request.GET.get("target", "customer"), "key": request.GET.get("key", "")}
    stored = (each.model_dump(exclude_defaults=True) for each in workbench.choices.adjustments)
    form = AdjustmentForm(initial=next((each for each in stored if named.items() <= each.items()), named))
    form.fields["key"].widget.attrs |= {"list": "names", "autocomplete": "off"}
    form.fields["amount"].label = f"{form.fields['amount'].label} ({workbench.plant.currency})"
    names = {target: edits.names_of(workbench.plant, target) for target in ("customer", "alloy")}
    return show_part(request, workbench, "dss/workbench/adjustment.html", form=form, names=names)


@workbench_page(get=Ability.PLAN)
def capacities_sheet(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    if (cycle := cleaned(CycleForm(request.GET))["cycle"] or workbench.cycle) != workbench.cycle:
        edits.require_later_cycle(workbench.plant, cycle)
    rows = kind_of(workbench.plant).workbench.capacities(workbench.plant, cycle)
    form = CapacitiesForm(rows, workbench.choices.trial_for(cycle, workbench.cycle))
    return render(request, "dss/workbench/capacities.html", {"workbench": workbench, "form": form, "cycle": cycle})


urlpatterns = [
    scenario_path("plan/", plan, "workbench-plan"),
    scenario_path("replan/", replan, "workbench-replan"),
    scenario_path("improve/", improve, "workbench-improve"),
    scenario_path("weigh/", weigh, "workbench-weigh"),
    scenario_path("pin/", pin, "workbench-pin"),
    scenario_path("unpin-all/", unpin_all, "workbench-unpin-all"),
    scenario_path("adjust/", adjust, "workbench-adjust"),
    scenario_path("set-capacities/", set_capacities, "workbench-set-capacities"),
    scenario_path("end-trial/", end_trial, "workbench-end-trial"),
    scenario_path("undo/", undo, "workbench-undo"),
    scenario_path("redo/", redo, "workbench-redo"),
    scenario_path("adjustment/", adjustment_sheet, "workbench-adjustment"),
    scenario_path("capacities/", capacities_sheet, "workbench-capacities"),
]
