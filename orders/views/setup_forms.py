"""The one form of the guided set-up. It asks only for what the plant still lacks."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from django import forms
from django.forms import BoundField
from django.utils.translation import gettext as _

from orders import formats
from orders.models import Alloy, Operation, OrderLine, Plant
from orders.models.alloys import Family
from orders.models.fields import LARGEST
from orders.models.shifts import Weekday
from orders.setup import estimates
from orders.setup.data_check import alloys_lack_prices
from orders.setup.equipment import (
    CastingMachines,
    Equipment,
    Furnaces,
    FurnaceSize,
    MouldingLines,
    Week,
    has_week,
    is_equipped,
)
from orders.setup.first_plant import Answers, usual_yield
from orders.setup.wash_rules import FamilyPair, WashRules

FURNACE_ROWS = 4
# A browser may send 1,000 fields. Further alloys take the families that their names suggest.
MOST_ALLOYS = 500
USUAL_SCRAP_PCT, USUAL_COST_PCT = 5, 75


class SetupForm(forms.Form):
    def __init__(self, plant: Plant, data: Any = None) -> None:
        super().__init__(data)
        self.plant, self.kg_per_unit = plant, formats.KG_PER_UNIT[plant.weight_unit]
        self.rules = WashRules(plant) if plant.kind == Plant.Kind.CYCLE else None
        self.alloys = self.rules.alloys[:MOST_ALLOYS] if self.rules else []
        if not is_equipped(plant):
            self._ask_equipment()
            self._ask_usual_figures()
        if alloys_lack_prices(plant) and OrderLine.objects.filter(plant=plant, unit_price__gt=0).exists():
            self._ask_cost()
        self._ask_wash_rules()
        if plant.kind == Plant.Kind.CYCLE and not Operation.objects.filter(plant=plant).exists():
            self._ask_operations()

    def _number(self, name: str, label: str, least: float, most: float = LARGEST, **options: Any) -> None:
        self.fields[name] = forms.FloatField(label=label, min_value=least, max_value=most, **options)

    def _count(self, name: str, label: str, most: int, **options: Any) -> None:
        self.fields[name] = forms.IntegerField(label=label, min_value=1, max_value=most, **options)

    def _ask_equipment(self) -> None:
        kind, unit = self.plant.kind, self.plant.weight_unit
        if kind == Plant.Kind.SHIFT:
            self._number("melt_rate", _("Melt rate (%(unit)s/h)") % {"unit": unit}, 3)
            self._count("machines", _("Moulding machines"), 50)
            self._number("moulds_per_hour", _("Moulds per hour on each"), 0.001, 100_000)
        elif kind == Plant.Kind.DIECAST:
            self._count("machines", _("Casting machines"), 50)
            help_text = _("Every part starts with this speed on every machine. Correct it later under Routes.")
            self._number("shots_per_hour", _("Usual shots per hour"), 0.001, 100_000, help_text=help_text)
            self._number("setup_hours", _("Usual setup time (h)"), 0, 1000, initial=4)
        else:
            for row in range(1, FURNACE_ROWS + 1):
                capacity = _("Furnace %(number)d: capacity (%(unit)s)") % {"number": row, "unit": unit}
                cost = _("Furnace %(number)d: cost per heat") % {"number": row}
                self._number(f"capacity_{row}", capacity, 1, required=row == 1)
                self._number(f"heat_cost_{row}", cost, 0, required=False, widget=_estimate_box())
            self._count("heats_per_day", _("Heats a day"), 100, help_text=_("Of all furnaces together."))
        if not has_week(self.plant):
            week = Week()
            for name, label in (("first_weekday", _("First working day")), ("last_weekday", _("Last working day"))):
                self.fields[name] = forms.ChoiceField(label=label, choices=Weekday, initial=getattr(week, name))
            self._number("hours", _("Working hours a day"), 1, 24, initial=week.hours)

    def _ask_usual_figures(self) -> None:
        help_text = _("For every part that has no scrap rate of its own.")
        initial = f"{self.plant.scrap_pct or USUAL_SCRAP_PCT:g}"
        self._number("scrap_pct", _("Usual scrap (%)"), 0, 99, initial=initial, help_text=help_text)
        if self.plant.kind != Plant.Kind.DIECAST:
            help_text = _("Net weight as a share of poured weight, for lines that have only a net weight.")
            initial = f"{usual_yield(self.plant):g}"
            self._number("yield_pct", _("Usual yield (%)"), 1, 100, initial=initial, help_text=help_text)

    def _ask_cost(self) -> None:
        help_text = _("With the book's prices, it gives each alloy an estimated price and cost. Empty: no estimate.")
        label = _("Cost as a share of price (%)")
        self._number("cost_pct", label, 1, 1000, initial=USUAL_COST_PCT, required=False, help_text=help_text)

    def _ask_wash_rules(self) -> None:
        self.families: list[Family] = []
        if self.rules is None:
            return
        choices = [("", _("No family")), *Family.choices]
        for alloy in self.alloys:
            initial = self.rules.families[alloy.pk]
            field = forms.ChoiceField(label=alloy.code, choices=choices, required=False, initial=initial)
            self.fields[f"family_{alloy.pk}"] = field
        present = {self[f"family_{alloy.pk}"].value() for alloy in self.alloys}
        self.families = [family for family in Family if family in present]
        seen = self.data.get("families_seen", "").split() if self.is_bound else present
        self.has_new_families = any(family not in seen for family in self.families) and len(self.families) > 1
        self.data = self.data.copy()  # type: ignore[attr-defined]
        for before, after in permutations(self.families, 2):
            label = _("Wash after %(before)s, before %(after)s") % {"before": before.label, "after": after.label}
            name, usual = _rule_name((before, after)), self.rules.needs_wash(before, after)
            self.fields[name] = forms.BooleanField(label=label, required=False, initial=usual)
            if usual and not (before in seen and after in seen):
                self.data[name] = "on"

    def _ask_operations(self) -> None:
        for code, name, *_figures in estimates.OPERATIONS:
            self.fields[f"operation_{code}"] = forms.BooleanField(label=name, required=False, initial=True)
            label = _("%(operation)s: hours per cycle") % {"operation": name}
            self._number(f"hours_{code}", label, 0, 10**6, required=False, widget=_estimate_box())

    def clean(self) -> dict[str, Any]:
        for row in range(1, FURNACE_ROWS + 1):
            name = f"capacity_{row}"
            if self.cleaned_data.get(f"heat_cost_{row}") is not None and self.cleaned_data.get(name, 0) is None:
                self.add_error(name, _("Give this furnace's capacity too."))
        if self.rules and self.has_new_families:
            raise forms.ValidationError(_("You chose another family. Check its wash rules below, then save again."))
        return self.cleaned_data

    def _shown(self, *names: str) -> list[BoundField]:
        return [self[name] for name in names if name in self.fields]

    def furnace_rows(self) -> list[list[BoundField]]:
        rows = (self._shown(f"capacity_{row}", f"heat_cost_{row}") for row in range(1, FURNACE_ROWS + 1))
        return [row for row in rows if row]

    def equipment_fields(self) -> list[BoundField]:
        machines = ("melt_rate", "machines", "moulds_per_hour", "shots_per_hour", "setup_hours", "heats_per_day")
        return self._shown(*machines, *Week._fields)

    def usual_fields(self) -> list[BoundField]:
        return self._shown("scrap_pct", "yield_pct", "cost_pct")

    def alloy_rows(self) -> list[tuple[Alloy, BoundField]]:
        return [(alloy, self[f"family_{alloy.pk}"]) for alloy in self.alloys]

    def rule_rows(self) -> Iterator[tuple[Family, list[BoundField | None]]]:
        for before in self.families:
            yield before, [None if after == before else self[_rule_name((before, after))] for after in self.families]

    def operation_rows(self) -> list[tuple[estimates.TypicalOperation, BoundField, BoundField]]:
        offered = (each for each in estimates.OPERATIONS if f"operation_{each.code}" in self.fields)
        return [(each, self[f"operation_{each.code}"], self[f"hours_{each.code}"]) for each in offered]

    def answers(self) -> Answers:
        data = self.cleaned_data
        codes = [each.code for each in estimates.OPERATIONS if data.get(f"operation_{each.code}")]
        return Answers(
            equipment=self._equipment(),
            week=Week(*(data[name] for name in Week._fields)) if "hours" in data else None,
            scrap_pct=data.get("scrap_pct"),
            yield_pct=data.get("yield_pct"),
            cost_pct=data.get("cost_pct"),
            families={alloy.pk: data[name] for alloy in self.alloys if (name := f"family_{alloy.pk}") in self.data},
            wash_rules={pair: data[_rule_name(pair)] for pair in permutations(self.families, 2)},
            operations={code: data[f"hours_{code}"] for code in codes},
        )

    def _equipment(self) -> Equipment | None:
        data = self.cleaned_data
        if "melt_rate" in data:
            return MouldingLines(self._kg(data["melt_rate"]), data["machines"], data["moulds_per_hour"])
        if "shots_per_hour" in data:
            return CastingMachines(data["machines"], data["shots_per_hour"], data["setup_hours"])
        if "heats_per_day" not in data:
            return None
        rows = [row for row in range(1, FURNACE_ROWS + 1) if data[f"capacity_{row}"]]
        sizes = [FurnaceSize(self._kg(data[f"capacity_{row}"]), data[f"heat_cost_{row}"]) for row in rows]
        return Furnaces(sizes, data["heats_per_day"])

    def _kg(self, weight: float) -> float:
        return round(weight * self.kg_per_unit, 4)


def _rule_name(pair: FamilyPair) -> str:
    return "wash_{}_then_{}".format(*pair)


def _estimate_box() -> forms.NumberInput:
    return forms.NumberInput({"placeholder": _("estimated")})
