"""The forms that withdraw a release, record its scrap and close it."""

from collections.abc import Iterator

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.forms import ReleaseForm
from dss.models import Commitment
from dss.models.releases import NOTE_LENGTH
from dss.releases.closing import close_cycle
from dss.releases.releasing import withdraw
from dss.releases.scrap import Scrapped, record_scrap, stages_of
from orders.calendar import Calendar
from orders.views.forms import date_box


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
