"""Forms for a plant's settings and for the rows of its tables."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.db import models
from django.utils.text import slugify
from django.utils.translation import gettext as _

from orders.errors import InvalidDataError
from orders.models import Operation, Plant, PlantRecord
from orders.models.fields import LARGEST
from orders.models.plant import time_zones

MINUTES = "min:"
SETTINGS = ["name", "currency", "weight_unit", "time_zone", "calendar_start", "period_days"]
POLICIES = [
    "objective",
    "horizon_days",
    "early_days",
    "holding_pct",
    "late_penalty_pct",
    "late_line_cost",
    "waiting_cost",
    "quote_margin_pct",
    "quote_risk_pct",
    "quote_valid_days",
    "scrap_pct",
]
JOBBING_POLICIES = ["objective", "early_days", "late_line_cost", "quote_risk_pct"]
# By kind of plant, the policies that mean nothing to it.
UNUSED = {
    "cycle": ["horizon_days"],
    "daily": JOBBING_POLICIES,
    "shift": JOBBING_POLICIES,
    "diecast": [*JOBBING_POLICIES, "late_penalty_pct", "waiting_cost"],
}


def date_box() -> forms.DateInput:
    """The browser's own date picker, which takes ISO dates whatever the language."""
    return forms.DateInput({"type": "date"}, format="%Y-%m-%d")


def form_field(field: Any, **options: Any) -> Any:
    if isinstance(field, models.DateField):
        options["widget"] = date_box()
    elif isinstance(field, models.TimeField):
        options["widget"] = forms.TimeInput({"type": "time"}, format="%H:%M")
    elif field.many_to_many:
        options["widget"] = forms.CheckboxSelectMultiple
    elif field.name == "colour":
        options["widget"] = forms.ColorInput
    elif field.name == "time_zone":
        options["widget"] = forms.Select(choices=[(name, name) for name in time_zones()])
    return field.formfield(**options)


class NewPlantForm(forms.ModelForm):
    class Meta:
        model = Plant
        fields = ["name", "code", "kind", *SETTINGS[1:]]
        formfield_callback = staticmethod(form_field)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code"].required = False
        self.fields["code"].widget.attrs["placeholder"] = _("made from the name")

    def clean_code(self) -> str:
        stem = slugify(self.cleaned_data.get("name", ""))[:25].strip("-") or "plant"
        taken = set(Plant.objects.values_list("code", flat=True))
        codes = chain([stem], (f"{stem}-{number}" for number in count(2)))
        return self.cleaned_data["code"] or next(code for code in codes if code not in taken)


class PlantForm(forms.ModelForm):
    class Meta:
        model = Plant
        fields = [*SETTINGS, *POLICIES, "erp_records_actuals"]
        formfield_callback = staticmethod(form_field)

    def __init__(self, *args: Any, administers: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not administers:
            del self.fields["erp_records_actuals"]
        for name in UNUSED.get(self.instance.kind, ()):
            self.fields.pop(name, None)


class RecordForm(forms.ModelForm):
    """Offers only the plant's own rows as choices, and shows `minutes` as one box for each operation."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        plant = self.instance.plant
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = field.queryset.filter(plant=plant)
        for name, value in self.initial.items():
            if isinstance(value, float) and value.is_integer():
                self.initial[name] = int(value)
        if self.fields.pop("minutes", None):
            for operation in Operation.objects.filter(plant=plant):
                self.fields[MINUTES + operation.code] = forms.FloatField(
                    label=_("%(operation)s (min per mould)") % {"operation": operation.name or operation.code},
                    min_value=0,
                    max_value=LARGEST,
                    required=False,
                    initial=self.instance.minutes.get(operation.code),
                    widget=forms.NumberInput({"placeholder": _("estimated")}),
                )
        for name, field in self.fields.items():
            field.disabled = name == "code" and self.instance.pk is not None
            field.show_hidden_initial = not (field.disabled or isinstance(field, forms.ModelMultipleChoiceField))
        if "colour" in self.fields and not self.instance.colour:
            self.initial["colour"] = self.instance.spare_colour()

    def edits(self) -> dict[str, Any]:
        """Every value of a new row. For a stored row, only the values that the user changed."""
        changed = self.changed_data if self.instance.pk else list(self.fields)
        values = {name: self.cleaned_data[name] for name in changed if not name.startswith(MINUTES)}
        if len(values) < len(changed):
            boxes = {name: value for name, value in self.cleaned_data.items() if name.startswith(MINUTES)}
            values["minutes"] = {
                name.removeprefix(MINUTES): value for name, value in boxes.items() if value is not None
            }
        return values


def record_form(record: PlantRecord, fields: Sequence[str], data: Any) -> RecordForm:
    form_class = forms.modelform_factory(type(record), RecordForm, list(fields), formfield_callback=form_field)
    return form_class(data, instance=record)  # type: ignore[return-value]


def show_faults(form: forms.BaseForm, error: InvalidDataError) -> None:
    for fault in error.faults:
        form.add_error(fault.field if fault.field in form.fields else NON_FIELD_ERRORS, fault.message)
