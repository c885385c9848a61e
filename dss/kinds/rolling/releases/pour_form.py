"""The form that records the lots, of one batch or of many."""

from collections.abc import Iterator
from itertools import groupby

from django import forms
from django.contrib.auth.models import User
from django.forms import BoundField
from django.utils.translation import gettext as _

from dss.core.pouring import PourForm
from dss.core.snapshot import Label
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.kinds.rolling.releases.pour import LotResult, expected_lots, in_batches, record_lots
from dss.models import Lot
from dss.models.heats import NUMBER_LENGTH


class LotsForm(PourForm):
    template = "dss/kinds/rolling/pour.html"
    batch_template = "dss/kinds/rolling/pour_lots.html"
    # The heading of the column of furnaces or machines.
    place: Label

    def add_fields(self) -> None:
        self.lots = [lot for lot in expected_lots(self.release) if lot.planned]
        if self.batch is not None:
            self.lots = in_batches(self.lots)[self.batch]
            number = forms.CharField(max_length=NUMBER_LENGTH, initial=self.lots[0].number)
            self.add_box("number", number, _("Heat number"))
        for lot in self.lots:
            self.add_count(f"poured-{lot.pk}", _("Castings poured in lot %(lot)s") % {"lot": lot}, lot.poured)
            self.add_count(f"good-{lot.pk}", _("Good castings of lot %(lot)s") % {"lot": lot}, lot.good)

    def cards(self) -> Iterator[tuple[WorkPeriod, list[tuple[Lot, BoundField, BoundField]]]]:
        for (day, shift), lots in groupby(self.lots, lambda lot: (lot.day, lot.shift)):
            rows = [(lot, self[f"poured-{lot.pk}"], self[f"good-{lot.pk}"]) for lot in lots]
            yield WorkPeriod(self.release.cycle, day, shift), rows

    def save(self, user: User) -> None:
        number = None if self.batch is None else self.difference("number")
        typed = [
            LotResult(lot.pk, self.difference(f"poured-{lot.pk}"), self.difference(f"good-{lot.pk}"), number)
            for lot in self.lots
        ]
        if self.only_changed:
            typed = [made for made in typed if made != LotResult(made.lot)]
        record_lots(self.release, user, typed, partial=self.only_changed or self.batch is not None)
