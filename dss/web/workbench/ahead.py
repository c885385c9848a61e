"""The cycles ahead on the workbench: each cycle, extra capacity for late lines, and the trade-off with cost."""

from collections import defaultdict
from collections.abc import Callable

from django import forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.charts import GREY
from dss.kinds.cycle.results.lookahead import Lookahead, PlannedCycle
from dss.kinds.cycle.results.lookahead_causes import is_late_in_any_plan
from dss.kinds.cycle.workbench import extra_capacity, trade_off
from dss.kinds.cycle.workbench.charts.trade_off import trade_off_chart
from dss.kinds.cycle.workbench.view import JobbingPlanView, load_bars
from dss.models import Run, Scenario
from dss.web.workbench.shared import cleaned, scenario_path, show_part, workbench_edit, workbench_page, workbench_paths
from dss.workbench.page import Workbench
from orders.access import Ability, user_of

LINES_SHOWN = 300
FindAnswer = Callable[[Run], Run | None]
Ask = Callable[[Run, User | None], Run]


class PointForm(forms.Form):
    index = forms.IntegerField(label=gettext_lazy("Plan"))


@workbench_page(get=Ability.READ)
def all_cycles(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    ahead, colours = _ahead(workbench), workbench.plan.colours if workbench.plan else {}
    rows = [
        (cycle, [(alloy, colours.get(alloy, GREY), heats) for alloy, heats in cycle.heats_by_alloy.items()])
        for cycle in (ahead.cycles if ahead else [])
    ]
    return show_part(request, workbench, "dss/kinds/cycle/cycles.html", cycles=rows)


@workbench_page(get=Ability.READ)
def one_cycle(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    ahead, colours, context = _ahead(workbench), workbench.plan.colours if workbench.plan else {}, {}
    if ahead and (cycle := {str(each.number): each for each in ahead.horizon}.get(request.GET.get("number", ""))):
        rows = _lines_in(ahead, cycle, colours)
        context = {
            "cycle": cycle,
            "before": ahead.cycle(cycle.number - 1),
            "after": ahead.cycle(cycle.number + 1),
            "loads": load_bars(cycle.figures),
            "heats": [(heat, colours.get(heat.alloy, GREY)) for heat in cycle.figures.heats],
            "rows": rows[:LINES_SHOWN],
            "left_off": len(rows[LINES_SHOWN:]),
        }
    return show_part(request, workbench, "dss/kinds/cycle/cycle.html", **context)


@workbench_page(get=Ability.READ, post=Ability.PLAN)
def extra(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    """The extra capacity that would bring the late lines on time. A POST starts the run that finds it."""
    ahead, context = _ahead(workbench), dict[str, object]()
    if ahead and not ahead.late:
        answer, obstacle = None, _("No line is late, so no extra capacity is needed.")
    else:
        answer, obstacle = _answer(request, workbench, extra_capacity.answering, extra_capacity.ask)
    if ahead and workbench.shown and answer:
        context["offer"] = extra_capacity.offer_of(workbench.shown, answer)
        context["past_saving"] = sum(is_late_in_any_plan(ahead, key) for key in ahead.late)
    return show_part(request, workbench, "dss/kinds/cycle/extra.html", answer=answer, obstacle=obstacle, **context)


@workbench_page(post=Ability.PLAN)
def try_extra(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    if workbench.shown is None:
        return redirect(workbench.url())
    scenario = extra_capacity.try_as_scenario(workbench.shown, user_of(request))
    return redirect("workbench", code=workbench.plant.code, scenario=scenario.pk)


@workbench_page(get=Ability.READ, post=Ability.PLAN)
def trade_off_plans(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    """Plans that trade late lines against cost. A POST starts the run that finds them."""
    (answer, obstacle), context = _answer(request, workbench, trade_off.answering, trade_off.ask), {}
    if workbench.shown and answer and answer.status == Run.Status.DONE:
        points = trade_off.points(workbench.shown, answer)
        context = {"points": points, "chart": trade_off_chart(points, workbench.plant.currency)}
    return show_part(request, workbench, "dss/kinds/cycle/trade_off.html", answer=answer, obstacle=obstacle, **context)


@workbench_edit
def take_weights(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    trade_off.take(scenario, user_of(request), version, cleaned(PointForm(request.POST))["index"])


def _ahead(workbench: Workbench) -> Lookahead | None:
    return workbench.plan.ahead if isinstance(workbench.plan, JobbingPlanView) else None


def _answer(request: HttpRequest, workbench: Workbench, find: FindAnswer, ask: Ask) -> tuple[Run | None, str]:
    """The run that answers a question about the plan on the page, and the reason if it cannot be asked."""
    run = workbench.shown
    if run is None or not run.finished or _ahead(workbench) is None:
        return None, _("This is worked out for a finished plan of the whole book.")
    if (answer := find(run)) is None and (workbench.changes or not workbench.current):
        return None, _("This plan is out of date. Plan again first.")
    return ask(run, user_of(request)) if request.method == "POST" else answer, ""


def _lines_in(ahead: Lookahead, cycle: PlannedCycle, colours: dict[str, str]) -> list[dict[str, object]]:
    """Late lines first, then by due date. An accepted quote's line is `held`."""
    heats, rows = defaultdict(list), []
    for heat in cycle.figures.heats:
        for key in heat.moulds:
            heats[key].append(heat.name)
    for key in dict.fromkeys([*heats, *cycle.finished]):
        if key in ahead.lines:
            row: dict[str, object] = {**ahead.lines[key]}
        else:
            item = ahead.items[key]
            row = {"key": key, "held": True, "alloy": item.alloy, "moulds": item.quantity, "due": ""}
        row |= {"count": cycle.figures.moulds.get(key, 0), "heats": heats[key], "late": key in ahead.late}
        rows.append(row | {"colour": colours.get(str(row["alloy"]), GREY)})
    return sorted(rows, key=lambda row: (not row["late"], row["due"], row["key"]))


urlpatterns = [
    *workbench_paths("cycles/", all_cycles, "workbench-cycles"),
    *workbench_paths("cycle/", one_cycle, "workbench-cycle"),
    *workbench_paths("extra-capacity/", extra, "workbench-extra"),
    *workbench_paths("try-extra-capacity/", try_extra, "workbench-try-extra"),
    *workbench_paths("trade-off/", trade_off_plans, "workbench-trade-off"),
    scenario_path("take-weights/", take_weights, "workbench-take-weights"),
]
