"""A cycle's heats on the workbench: looking into one, and changing them by hand."""

from urllib.parse import unquote

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from dss.kinds.cycle.workbench import joint_booking
from dss.kinds.cycle.workbench.manual_edits import edit_heats
from dss.kinds.cycle.workbench.view import JobbingPlanView
from dss.models import Scenario
from dss.web.workbench.shared import cleaned, scenario_path, show_part, workbench_edit, workbench_page, workbench_paths
from dss.workbench import editing
from dss.workbench.lines import value_of
from dss.workbench.page import Workbench
from orders.access import Ability, user_of

CANDIDATES_SHOWN = 15


class HeatField(forms.RegexField):
    """A heat as the page names it: its furnace, a dot, and its number there."""

    def __init__(self, required: bool = True) -> None:
        super().__init__(r"(?s)\A.+·[0-9]{1,6}\Z", label=_("Heat"), required=required)

    def clean(self, value: object) -> tuple[str, int] | None:
        furnace, _dot, number = super().clean(value).rpartition("·")
        return (furnace, int(number)) if number else None


class HeatForm(forms.Form):
    heat = HeatField()


class LineInHeatForm(HeatForm):
    key = forms.CharField(label=_("Order line"))
    source = HeatField(required=False)
    moulds = forms.IntegerField(label=_("Moulds"), min_value=1, required=False)


class PlaceForm(HeatForm):
    place = forms.IntegerField(label=_("Place"))


class LineForm(forms.Form):
    key = forms.CharField(label=_("Order line"))


class JointHeatForm(LineForm):
    """`pair` is two furnaces' codes, each URL-encoded, with a plus sign between them."""

    pair = forms.RegexField(r"\A[^+]+\+[^+]+\Z", label=_("Furnaces"))
    moulds = forms.IntegerField(label=_("Moulds"), min_value=1, required=False)

    def clean_pair(self) -> tuple[str, ...]:
        return tuple(map(unquote, self.cleaned_data["pair"].split("+")))


class DayForm(HeatForm):
    day = forms.DateField(label=_("Day"))


@workbench_page(get=Ability.READ)
def one_heat(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    plan, context = workbench.plan, {}
    if not isinstance(plan, JobbingPlanView):
        raise Http404
    if heat := next((heat for heat in plan.figures.heats if heat.name == request.GET.get("heat")), None):
        same_alloy = [line for line in plan.lines.values() if line["alloy"] == heat.alloy and not line["waits"]]
        same_alloy = [line for line in same_alloy if "joint_moulds" not in line and not heat.is_second]
        left_out = sorted((line for line in same_alloy if plan.shares.get(line["key"], 0) < 1), key=value_of)[::-1]
        context = {
            "heat": heat,
            "timed": next(each for each in plan.timetable.timed_heats if each.heat is heat),
            "colour": plan.colours.get(heat.alloy),
            "is_last": heat.number == max(each.number for each in plan.figures.heats if each.furnace == heat.furnace),
            "contents": [
                {**plan.lines[key], "count": count, "kg": count * plan.lines[key]["mould_kg"]}
                for key, count in heat.moulds.items()
            ],
            "candidates": [
                {**line, "value": value_of(line), "left": line["moulds"] - plan.figures.moulds.get(line["key"], 0)}
                for line in left_out[:CANDIDATES_SHOWN]
            ],
        }
    return show_part(request, workbench, "dss/kinds/cycle/heat.html", **context)


@workbench_edit
def lock(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    heat = cleaned(HeatForm(request.POST))["heat"]
    edit_heats(scenario, user_of(request), version, lambda editor: editor.lock(heat, "unlock" not in request.POST))


@workbench_edit
def unlock_all(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    editing.revise(scenario, user_of(request), version, lambda choices: choices.but(locked=[], heat_days={}))


@workbench_edit
def reorder(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(PlaceForm(request.POST))
    edit_heats(scenario, user_of(request), version, lambda editor: editor.reorder(given["heat"], given["place"]))


@workbench_edit
def move(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(DayForm(request.POST))
    edit_heats(scenario, user_of(request), version, lambda editor: editor.move_to_day(given["heat"], given["day"]))


@workbench_edit
def pour(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(LineInHeatForm(request.POST))
    edit_heats(scenario, user_of(request), version, lambda editor: editor.pour(**given))


@workbench_edit
def take_out(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    given = cleaned(LineInHeatForm(request.POST))
    edit_heats(scenario, user_of(request), version, lambda editor: editor.take_out(given["key"], given["heat"]))


@workbench_edit
def book_joint(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    plant, given = scenario.plant, cleaned(JointHeatForm(request.POST))
    editing.revise(scenario, user_of(request), version, lambda choices: joint_booking.book(plant, choices, **given))


@workbench_edit
def cancel_joint(request: HttpRequest, scenario: Scenario, version: int | None) -> None:
    key = cleaned(LineForm(request.POST))["key"]
    editing.revise(scenario, user_of(request), version, lambda choices: joint_booking.cancel(choices, key))


urlpatterns = [
    scenario_path("book-joint/", book_joint, "workbench-book-joint"),
    scenario_path("cancel-joint/", cancel_joint, "workbench-cancel-joint"),
    *workbench_paths("heat/", one_heat, "workbench-heat"),
    scenario_path("lock/", lock, "workbench-lock"),
    scenario_path("unlock-all/", unlock_all, "workbench-unlock-all"),
    scenario_path("reorder/", reorder, "workbench-reorder"),
    scenario_path("move/", move, "workbench-move"),
    scenario_path("pour/", pour, "workbench-pour"),
    scenario_path("take-out/", take_out, "workbench-take-out"),
]
