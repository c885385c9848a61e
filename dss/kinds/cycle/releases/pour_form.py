"""The form that records the pour, of one heat or of many."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core import pouring
from dss.kinds.cycle.releases.pour import Poured, expected_heats, record_pour
from dss.models import Heat
from dss.models.heats import NUMBER_LENGTH


class PourForm(pouring.PourForm):
    template = "dss/kinds/cycle/pour.html"
    batch_template = "dss/kinds/cycle/pour_heat.html"

    def add_fields(self) -> None:
        waiting = set(self.release.heats.filter(melted=None).values_list("pk", flat=True))
        self.heats = [heat for heat in expected_heats(self.release) if self.batch in (None, heat.pk)]
        outcomes = [("yes", _("Melted")), ("no", _("Not melted"))]
        for heat in self.heats:
            number = forms.CharField(max_length=NUMBER_LENGTH, initial=heat.number)
            melted = forms.ChoiceField(choices=outcomes, initial="yes" if heat.melted else "no")
            if self.batch is None and heat.pk in waiting:
                melted = forms.ChoiceField(choices=[("", _("Not recorded")), *outcomes], initial="")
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
        heats = [self._poured(heat) for heat in self.heats]
        if self.only_changed:
            heats = [poured for poured in heats if poured != Poured(poured.heat)]
        record_pour(self.release, user, heats, partial=self.only_changed or self.batch is not None)

    def _poured(self, heat: Heat) -> Poured:
        typed = {load.commitment.line_id: self.difference(f"filled-{load.pk}") for load in heat.loads.all()}
        return Poured(
            heat.pk,
            self.difference(f"number-{heat.pk}"),
            {"yes": True, "no": False}.get(self.difference(f"melted-{heat.pk}")),
            {line: moulds for line, moulds in typed.items() if moulds is not None},
        )
