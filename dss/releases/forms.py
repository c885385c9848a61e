"""The forms of a cycle's actuals. Each shows what is expected, and a box left out or left alone changes nothing."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.models import Commitment, Release
from dss.models.releases import NOTE_LENGTH
from dss.releases.closing import close_cycle
from dss.releases.releasing import withdraw
from dss.releases.scrap import Scrapped, record_scrap, stages_of
from orders.calendar import Calendar
from orders.models.fields import LARGEST
from orders.views.forms import date_box


class ReleaseForm(forms.Form):
    template: str

    def __init__(self, release: Release, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.release = release
        self.add_fields()
        self._fill_in_the_rest()

    def add_fields(self) -> None:
        pass

    def save(self, user: User) -> None:
        raise NotImplementedError

    def add_box(self, name: str, field: forms.Field, label: str) -> None:
        """A box in a table, whose label only a screen reader gets."""
        field.required, field.label = False, label
        field.widget.attrs |= {
            "aria-label": label,
            "data-expected": "" if field.initial is None else str(field.initial),
        }
        self.fields[name] = field

    def add_count(self, name: str, label: str, expected: int | None = None, most: int = LARGEST) -> None:
        self.add_box(name, forms.IntegerField(min_value=0, max_value=most, initial=expected), label)

    def _fill_in_the_rest(self) -> None:
        """The page sends only the boxes that were changed. Shown again, it needs them all."""
        if self.is_bound:
            expected = {name: field.initial for name, field in self.fields.items() if field.initial is not None}
            self.data = expected | {name: self.data[name] for name in self.data}

    def difference(self, name: str) -> Any:
        value = self.cleaned_data[name]
        return None if value == self.fields[name].initial else value


class WithdrawalForm(ReleaseForm):
    template = "dss/releases/withdraw.html"
    note = forms.CharField(label=gettext_lazy("Why is it withdrawn?"), max_length=NOTE_LENGTH)

    @property
    def has_begun(self) -> bool:
        plant = self.release.plant
        return Calendar.of(plant).first_cycle_from(plant.today()) > self.release.cycle

    def save(self, user: User) -> None:
        withdraw(self.release, user, self.cleaned_data["note"])


class LinesForm(ReleaseForm):
    """One count for each line of the release that still has good castings."""

    def add_fields(self) -> None:
        self.commitments = [each for each in self.release.commitments.select_related("alloy") if each.good]

    def rows(self) -> Iterator[tuple[Commitment, forms.BoundField]]:
        return ((each, self[f"line-{each.line_id}"]) for each in self.commitments)

    def counts(self) -> dict[int, int]:
        typed = {each.line_id: self.difference(f"line-{each.line_id}") for each in self.commitments}
        return {line: count for line, count in typed.items() if count is not None}


class ScrapForm(LinesForm):
    template = "dss/releases/scrap.html"

    def add_fields(self) -> None:
        super().add_fields()
        stages, today = stages_of(self.release), self.release.plant.today().isoformat()
        begun = [stage["code"] for stage in self.release.facts.get("stages", []) if stage["first_day"] <= today]
        self.fields["stage"] = forms.ChoiceField(
            label=_("Stage"), choices=list(stages.items()), initial=begun[-1] if begun else None
        )
        self.fields["reason"] = forms.CharField(label=_("Defect"), max_length=NOTE_LENGTH, required=False)
        for each in self.commitments:
            self.add_count(f"line-{each.line_id}", _("Castings of %(line)s scrapped") % {"line": each}, most=each.good)

    def save(self, user: User) -> None:
        stage, reason = self.cleaned_data["stage"], self.cleaned_data["reason"]
        entries = [Scrapped(line, stage, count, reason) for line, count in self.counts().items() if count]
        record_scrap(self.release, user, entries)


class CloseForm(LinesForm):
    template = "dss/releases/close.html"

    def add_fields(self) -> None:
        super().add_fields()
        self.fields["day"] = forms.DateField(
            label=_("Delivered on"),
            initial=min(self.release.plant.today(), self.release.delivery),
            widget=date_box(),
        )
        for each in self.commitments:
            label = _("Good castings of %(line)s") % {"line": each}
            self.add_count(f"line-{each.line_id}", label, each.good, most=each.good)

    def save(self, user: User) -> None:
        close_cycle(self.release, user, self.counts(), self.cleaned_data["day"])
