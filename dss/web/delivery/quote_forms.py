"""The form that asks for a quote. It only reads the boxes; the rules are those of any order book row."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from dss.delivery.quotes import MOST_LINES
from orders.errors import InvalidDataError
from orders.models import Alloy, Plant
from orders.views.forms import date_box

BLANK_LINES = 3


class QuoteLineForm(forms.Form):
    part = forms.CharField(label=_("Part"), widget=forms.TextInput({"list": "parts", "autocomplete": "off"}))
    quantity = forms.IntegerField(label=_("Quantity"), min_value=1)
    alloy = forms.ChoiceField(label=_("Alloy"), required=False)
    poured_kg = forms.FloatField(label=_("Poured weight (kg)"), required=False, min_value=0)
    pieces_per_mould = forms.IntegerField(label=_("Pieces per mould"), required=False, min_value=1)
    scrap_pct = forms.FloatField(label=_("Scrap (%)"), required=False, min_value=0)
    ready = forms.DateField(label=_("Pattern ready"), required=False, widget=date_box())
    due = forms.DateField(label=_("Wanted by"), required=False, widget=date_box())
    whole = forms.BooleanField(label=_("In one cycle"), required=False)

    def __init__(self, *args: Any, alloys: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["alloy"].choices = [("", _("the part's")), *((code, code) for code in alloys)]  # type: ignore[attr-defined]
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def row(self) -> dict[str, object]:
        values = dict(self.cleaned_data)
        return {"partial": not values.pop("whole"), **values}


def line_forms(plant: Plant, data: QueryDict | None = None) -> "forms.BaseFormSet[QuoteLineForm]":
    lines = forms.formset_factory(QuoteLineForm, extra=BLANK_LINES, max_num=MOST_LINES, absolute_max=MOST_LINES)
    alloys = list(Alloy.objects.filter(plant=plant).values_list("code", flat=True))
    return lines(data, form_kwargs={"alloys": alloys})


def with_more_lines(plant: Plant, data: QueryDict) -> "forms.BaseFormSet[QuoteLineForm]":
    data = data.copy()
    data["form-TOTAL_FORMS"] = str(min(MOST_LINES, line_forms(plant, data).total_form_count() + BLANK_LINES))
    return line_forms(plant, data)


def show_faults(filled: list[QuoteLineForm], error: InvalidDataError) -> list[str]:
    """Put each fault beside its box, and return those that belong to no line."""
    for fault in error.faults:
        if fault.row is not None:
            form = filled[fault.row - 1]
            form.add_error(fault.field if fault.field in form.fields else "part", fault.message)
    return [str(fault) for fault in error.faults if fault.row is None]
