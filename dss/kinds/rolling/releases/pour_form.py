"""The page on which the lots are recorded."""

from collections.abc import Iterator
from itertools import groupby

from django.contrib.auth.models import User
from django.forms import BoundField
from django.utils.translation import gettext as _

from dss.core.forms import ReleaseForm
from dss.core.snapshot import Label
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.kinds.rolling.releases.pour import LotResult, expected_lots, record_lots
from dss.models import Lot


class LotsForm(ReleaseForm):
    template = "dss/kinds/rolling/pour.html"
    # The heading of the column of furnaces or machines.
    place: Label

    def add_fields(self) -> None:
        self.lots = [lot for lot in expected_lots(self.release) if lot.planned]
        for lot in self.lots:
            self.add_count(f"poured-{lot.pk}", _("Castings poured in lot %(lot)s") % {"lot": lot}, lot.poured)
            self.add_count(f"good-{lot.pk}", _("Good castings of lot %(lot)s") % {"lot": lot}, lot.good)

    def cards(self) -> Iterator[tuple[WorkPeriod, list[tuple[Lot, BoundField, BoundField]]]]:
        for (day, shift), lots in groupby(self.lots, lambda lot: (lot.day, lot.shift)):
            rows = [(lot, self[f"poured-{lot.pk}"], self[f"good-{lot.pk}"]) for lot in lots]
            yield WorkPeriod(self.release.cycle, day, shift), rows

    def save(self, user: User) -> None:
        typed = (
            LotResult(lot.pk, self.difference(f"poured-{lot.pk}"), self.difference(f"good-{lot.pk}"))
            for lot in self.lots
        )
        record_lots(self.release, user, list(typed))
