"""The cycles ahead on the workbench: each cycle, extra capacity for late lines, and the trade-off with cost."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.charts import GREY
from dss.kinds.cycle.results.ahead import Ahead, CycleFigures
from dss.kinds.cycle.results.lookahead_causes import is_past_saving
from dss.kinds.cycle.workbench import extra_capacity, trade_off
from dss.kinds.cycle.workbench.charts.trade_off import trade_off_chart
from dss.kinds.cycle.workbench.view import Plan, load_bars
from dss.models import Run, Scenario
from dss.web.workbench.shared import bench_edit, bench_page, bench_paths, cleaned, context_of, plan_of, scenario_path
from dss.workbench.page import Bench
from orders.access import Ability, user_of

LINES_SHOWN = 300


class PointForm(forms.Form):
    index = forms.IntegerField(label=gettext_lazy("Plan"))


@bench_page(get=Ability.READ)
def all_cycles(request: HttpRequest, bench: Bench) -> HttpResponse:
    ahead, rows = _ahead(bench), []
    for cycle in ahead.cycles if ahead else []:
        colours = plan_of(bench).colours
        rows.append(
            (cycle, [(alloy, colours.get(alloy, GREY), heats) for alloy, heats in cycle.heats_by_alloy.items()])
        )
    return render(request, "dss/kinds/cycle/cycles.html", context_of(request, bench) | {"cycles": rows})


@bench_page(get=Ability.READ)
def one_cycle(request: HttpRequest, bench: Bench) -> HttpResponse:
    ahead, context = _ahead(bench), context_of(request, bench)
    if ahead and (cycle := {str(each.number): each for each in ahead.horizon}.get(request.GET.get("number", ""))):
        colours = plan_of(bench).colours
        rows = _lines_in(ahead, cycle, colours)
        context |= {
            "cycle": cycle,
            "before": ahead.cycle(cycle.number - 1),
            "after": ahead.cycle(cycle.number + 1),
            "loads": load_bars(cycle.figures),
            "heats": [(heat, colours.get(heat.alloy, GREY)) for heat in cycle.figures.heats],
            "rows": rows[:LINES_SHOWN],
            "left_off": len(rows[LINES_SHOWN:]),
        }
    return render(request, "dss/kinds/cycle/cycle.html", context)


@bench_page(get=Ability.READ, post=Ability.PLAN)
def extra(request: HttpRequest, bench: Bench) -> HttpResponse:
    """A POST has it worked out."""
    ahead = _ahead(bench)
    if ahead and not ahead.late:
        context: dict[str, Any] = {"obstacle": _("No line is late, so no extra capacity is needed.")}
    else:
        context = _answer(request, bench, extra_capacity.answering, extra_capacity.ask)
    if ahead and bench.shown and (answer := context.get("answer")):
        context["offer"] = extra_capacity.offer_of(bench.shown, answer)
        context["past_saving"] = sum(is_past_saving(ahead, key) for key in ahead.late)
    return render(request, "dss/kinds/cycle/extra.html", context_of(request, bench) | context)


@bench_page(post=Ability.PLAN)
def try_extra(request: HttpRequest, bench: Bench) -> HttpResponse:
    if bench.shown is None:
        return redirect(bench.url())
    scenario = extra_capacity.try_as_scenario(bench.shown, user_of(request))
    return redirect("bench", code=bench.plant.code, scenario=scenario.pk)


@bench_page(get=Ability.READ, post=Ability.PLAN)
def trade_off_plans(request: HttpRequest, bench: Bench) -> HttpResponse:
    """A POST has them worked out."""
    context = _answer(request, bench, trade_off.answering, trade_off.ask)
    if bench.shown and (answer := context.get("answer")) and answer.status == Run.Status.DONE:
        points = trade_off.points(bench.shown, answer)
        context |= {"points": points, "chart": trade_off_chart(points, bench.plant.currency)}
    return render(request, "dss/kinds/cycle/trade_off.html", context_of(request, bench) | context)


@bench_edit
def take_weights(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    trade_off.take(scenario, user_of(request), version, cleaned(PointForm(request.POST))["index"])


def _ahead(bench: Bench) -> Ahead | None:
    return bench.plan.ahead if isinstance(bench.plan, Plan) else None


def _answer(
    request: HttpRequest, bench: Bench, find: Callable[[Run], Run | None], ask: Callable[[Run, User | None], Run]
) -> dict[str, Any]:
    """The run that answers a question about the plan on the page, or else the `obstacle` to asking."""
    run = bench.shown
    if run is None or not run.finished or _ahead(bench) is None:
        return {"obstacle": _("This is worked out for a finished plan of the whole book.")}
    if (answer := find(run)) is None and (bench.changes or not bench.current):
        return {"obstacle": _("This plan is out of date. Plan again first.")}
    return {"answer": ask(run, user_of(request)) if request.method == "POST" else answer}


def _lines_in(ahead: Ahead, cycle: CycleFigures, colours: dict[str, str]) -> list[dict[str, Any]]:
    """Late lines first, then by due date. An accepted quote's line is `held`."""
    heats, rows = defaultdict(list), []
    for heat in cycle.figures.heats:
        for key in heat.moulds:
            heats[key].append(heat.name)
    for key in dict.fromkeys([*heats, *cycle.finished]):
        if key in ahead.lines:
            row: dict[str, Any] = {**ahead.lines[key]}
        else:
            item = ahead.items[key]
            row = {"key": key, "held": True, "alloy": item["alloy"], "moulds": item["quantity"], "due": ""}
        row |= {"count": cycle.figures.moulds.get(key, 0), "heats": heats[key], "late": key in ahead.late}
        rows.append(row | {"colour": colours.get(row["alloy"], GREY)})
    return sorted(rows, key=lambda row: (not row["late"], row["due"], row["key"]))


urlpatterns = [
    *bench_paths("cycles/", all_cycles, "bench-cycles"),
    *bench_paths("cycle/", one_cycle, "bench-cycle"),
    *bench_paths("extra-capacity/", extra, "bench-extra"),
    *bench_paths("try-extra-capacity/", try_extra, "bench-try-extra"),
    *bench_paths("trade-off/", trade_off_plans, "bench-trade-off"),
    scenario_path("take-weights/", take_weights, "bench-take-weights"),
]
