"""The workbench's forms."""

from typing import TypedDict

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext, gettext_lazy
from pydantic.fields import FieldInfo

from dss.core.choices import Capacities
from dss.core.kind import kind_of
from dss.core.plan_view import Capacity
from dss.runs.queue import LONGEST_SECONDS, SHORTEST_SECONDS
from dss.workbench.editing import PLAN_SECONDS
from orders.formats import number
from orders.models import Plant
from solvers.registry import METHODS

_ = gettext_lazy
ABOUT_METHODS = {
    "auto": _("the best plan in the time allowed"),
    "greedy": _("shop practice"),
    "cpsat": _("exact model"),
    "cpsat-relaxed": _("pooled heats, then filled"),
    "cpsat-alloys": _("heats by alloy value, then filled"),
    "beam": _("grows the best few plans, heat by heat"),
    "genetic": _("breeds plans from plans"),
    "mip": _("exact model"),
    "transport": _("alloy sequence, then a transport model"),
    "priority": _("priority rule"),
    "priority-backlog": _("priority rule that also weighs backlog"),
    "constructive": _("minimum demand first, then extra sales"),
}
OPTION_FIELDS: dict[object, type[forms.Field]] = {bool: forms.BooleanField, int: forms.IntegerField}
TARGETS = {"customer": _("Customer"), "alloy": _("Alloy"), "line": _("Order line")}


class RunSettings(TypedDict):
    method: str
    time_limit: float
    seed: int
    options: dict[str, object]


class MethodForm(forms.Form):
    """A method's options come from its own class, so a new method needs nothing here."""

    method = forms.ChoiceField(label=_("Method"), required=False)
    time_limit = forms.FloatField(
        label=_("Time (s)"),
        min_value=SHORTEST_SECONDS,
        max_value=LONGEST_SECONDS,
        initial=int(PLAN_SECONDS),
        required=False,
    )
    seed = forms.IntegerField(label=_("Seed"), min_value=0, max_value=2**31 - 1, initial=0, required=False)

    def __init__(self, plant: Plant, data: QueryDict | None = None) -> None:
        super().__init__(data, label_suffix="")
        methods = METHODS[plant.kind]
        self.fields["method"].choices = [  # type: ignore[attr-defined]
            (name, f"{name}: {ABOUT_METHODS[name]}" if name in ABOUT_METHODS else name) for name in methods
        ]
        self.options = {name: list(method.options.model_fields) for name, method in methods.items()}
        for name, method in methods.items():
            for option, about in method.options.model_fields.items():
                self.fields[f"{name}.{option}"] = _option_field(option, about)

    def option_groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(name, [self[f"{name}.{each}"] for each in own]) for name, own in self.options.items() if own]

    def settings(self) -> RunSettings:
        given = self.cleaned_data
        method = given["method"] or "auto"
        options = {option: given[f"{method}.{option}"] for option in self.options[method]}
        return {
            "method": method,
            "time_limit": given["time_limit"] or PLAN_SECONDS,
            "seed": given["seed"] or 0,
            "options": {option: value for option, value in options.items() if value is not None},
        }


def _option_field(name: str, about: FieldInfo) -> forms.Field:
    sides = {"ge": "min_value", "le": "max_value"}
    limits = {sides[side]: getattr(rule, side) for rule in about.metadata for side in sides if hasattr(rule, side)}
    field = OPTION_FIELDS.get(about.annotation, forms.FloatField)
    label, help_text = gettext(about.title or name), gettext(about.description) if about.description else ""
    return field(label=label, help_text=help_text, initial=about.default, required=False, **limits)


class WeightsForm(forms.Form):
    def __init__(self, plant: Plant, data: QueryDict) -> None:
        super().__init__(data)
        for term, label in kind_of(plant).planning.terms(plant).items():
            self.fields[term] = forms.FloatField(label=str(label), min_value=0, max_value=100, required=False)


class AdjustmentForm(forms.Form):
    target = forms.ChoiceField(label=_("On"), choices=list(TARGETS.items()))
    key = forms.CharField(label=_("Name"))
    percent = forms.FloatField(label=_("Per cent of the price"), min_value=-1000, max_value=1000, required=False)
    amount = forms.FloatField(label=_("Amount for each line"), min_value=-1e9, max_value=1e9, required=False)
    note = forms.CharField(label=_("Note"), max_length=200, required=False)


class CapacitiesForm(forms.Form):
    """An empty box keeps the plant's own figure."""

    def __init__(self, rows: list[Capacity], trial: Capacities, data: QueryDict | None = None) -> None:
        super().__init__(data)
        self.rows = {f"{row.group}.{row.code}": row for row in rows if row.listed}
        tried = trial.model_dump()
        for name, row in self.rows.items():
            amount = tried[row.group].get(row.code)
            own = gettext("no limit") if row.own is None else number(row.own / row.scale, 2)
            self.fields[name] = (forms.FloatField if row.fractional or row.scale != 1 else forms.IntegerField)(
                label=f"{row.label} ({row.unit})",
                min_value=0,
                required=False,
                initial=None if amount is None else f"{amount / row.scale:.10g}",
                widget=forms.NumberInput({"placeholder": own}),
            )

    def amounts(self) -> dict[str, dict[str, float | None]]:
        amounts: dict[str, dict[str, float | None]] = {}
        for name, row in self.rows.items():
            typed = self.cleaned_data[name]
            amounts.setdefault(row.group, {})[row.code] = None if typed is None else typed * row.scale
        return amounts


class CycleForm(forms.Form):
    """Without a cycle, the next one is meant."""

    cycle = forms.IntegerField(label=_("Cycle"), required=False)


class TrialForm(CycleForm):
    group = forms.ChoiceField(label=_("Capacities"), choices=[(name, name) for name in Capacities.model_fields])
    code = forms.CharField(label=_("Name"), strip=False)


class NameForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
