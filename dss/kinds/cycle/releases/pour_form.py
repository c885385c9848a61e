"""The page on which the pour is recorded."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core.forms import ReleaseForm
from dss.kinds.cycle.releases.pour import Poured, expected_heats, record_pour
from dss.models import Heat
from dss.models.heats import NUMBER_LENGTH


class PourForm(ReleaseForm):
    template = "dss/kinds/cycle/pour.html"

    def add_fields(self) -> None:
        self.heats = expected_heats(self.release)
        outcomes = [("yes", _("Melted")), ("no", _("Not melted"))]
        for heat in self.heats:
            number = forms.CharField(max_length=NUMBER_LENGTH, initial=heat.number)
            melted = forms.ChoiceField(choices=outcomes, initial="yes" if heat.melted else "no")
            self.add_box(f"number-{heat.pk}", number, _("Heat number of %(heat)s") % {"heat": heat})
            self.add_box(f"melted-{heat.pk}", melted, _("Was heat %(heat)s melted?") % {"heat": heat})
            for load in heat.loads.all():
                label = _("Moulds of %(line)s filled from heat %(heat)s") % {"line": load.commitment, "heat": heat}
                self.add_count(f"filled-{load.pk}", label, load.filled)

    def cards(self) -> Iterator[dict[str, Any]]:
        for heat in self.heats:
            loads = [(load, self[f"filled-{load.pk}"]) for load in heat.loads.all()]
            yield {
                "heat": heat,
                "number": self[f"number-{heat.pk}"],
                "melted": self[f"melted-{heat.pk}"],
                "loads": loads,
            }

    def save(self, user: User) -> None:
        record_pour(self.release, user, [self._poured(heat) for heat in self.heats])

    def _poured(self, heat: Heat) -> Poured:
        typed = {load.commitment.line_id: self.difference(f"filled-{load.pk}") for load in heat.loads.all()}
        return Poured(
            heat.pk,
            self.difference(f"number-{heat.pk}"),
            {"yes": True, "no": False}.get(self.difference(f"melted-{heat.pk}")),
            {line: moulds for line, moulds in typed.items() if moulds is not None},
        )
