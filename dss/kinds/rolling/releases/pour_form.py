"""The page on which the lots are recorded."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from dss.core.forms import ReleaseForm
from dss.kinds import job
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.kinds.rolling.releases.pour import LotResult, expected_lots, record_lots


class PourForm(ReleaseForm):
    template = "dss/kinds/rolling/pour.html"

    def add_fields(self) -> None:
        self.place = job(self.release.plant, "schedule").Schedule.PLACE
        self.lots = [lot for lot in expected_lots(self.release) if lot.planned]
        for lot in self.lots:
            self.add_count(f"poured-{lot.pk}", _("Castings poured in lot %(lot)s") % {"lot": lot}, lot.poured)
            self.add_count(f"good-{lot.pk}", _("Good castings of lot %(lot)s") % {"lot": lot}, lot.good)

    def cards(self) -> Iterator[tuple[WorkPeriod, list[Any]]]:
        for (day, shift), lots in groupby(self.lots, lambda lot: (lot.day, lot.shift)):
            rows = [(lot, self[f"poured-{lot.pk}"], self[f"good-{lot.pk}"]) for lot in lots]
            yield WorkPeriod(self.release.cycle, day, shift), rows

    def save(self, user: User) -> None:
        typed = (
            LotResult(lot.pk, self.difference(f"poured-{lot.pk}"), self.difference(f"good-{lot.pk}")) for lot in self.lots
        )
        record_lots(self.release, user, list(typed))
