"""Releasing a horizon's first cycle: its lots, the deliveries due in it, and what it leaves in the equipment."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.delivery_days import date_commitments
from dss.core.snapshot import ProblemFile
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.schedule import Schedule
from dss.kinds.rolling.planning.problem import RollingPlanning
from dss.models import Commitment, Lot, QuoteLine, Release, Run
from dss.releases.ledger import missing_stock, store
from dss.releases.scrap_costs import unit_costs
from orders.models import Alloy, Part
from orders.models.book import FROM_PART
from orders.services import bulk
from orders.services.writing import Change


@dataclass(frozen=True)
class RollingReleases:
    MAKES_LOTS = True

    kind: RollingKind

    def real_problem(self, run: Run) -> ProblemFile:
        if not run.choices.get("capacities"):
            return run.input.problem
        choices = Choices.read(run.choices).but(capacities={})
        real = RollingPlanning(self.kind).build(run.plant, run.cycle, choices).problem
        # If the capacities made no difference, a closest plan is still checked against its eased problem.
        return run.input.problem if real == run.input.facts.get("as_ordered") else real

    def shares(self, run: Run) -> dict[int, tuple[int, int]]:
        """The scrap allowance belongs to the lots, so a line's share is all good castings."""
        schedule = self.kind.schedule_of(run)
        shipped = schedule.totals(schedule.released).shipped
        return {schedule.lines[key]["id"]: (castings, castings) for key, castings in shipped.items()}

    def freeze(self, change: Change, release: Release, commitments: list[Commitment]) -> None:
        schedule, equipment = self.kind.schedule_of(release.run), self.kind.equipment(change.plant)
        _add_quoted_parts(change, schedule)
        Lot.objects.bulk_create(_lots(release, schedule), bulk.BATCH)
        days = {each.key: schedule.periods[each.period].day for each in schedule.shipments(schedule.released)}
        for commitment in commitments:
            commitment.ships_on = days[commitment.facts["key"]]
            commitment.facts = commitment.facts | {"ships_on": days[commitment.facts["key"]].isoformat()}
        store(commitments, ["ships_on", "facts"])
        following = equipment.calendar.delivery(release.cycle + 1)
        date_commitments(
            release,
            commitments,
            lambda each: schedule.after_extra_days(each.facts["key"], days[each.facts["key"]]),
            lambda line: schedule.expected_ready(line) or schedule.after_extra_days(line["key"], following),
        )
        release.facts = release.facts | {"found": dict(equipment.carried), "left": schedule.carried()}
        equipment.store_carried(change, schedule.carried())

    def undo_release(self, change: Change, release: Release) -> None:
        """An alloy or tool that someone has changed since the release stays as it is."""
        equipment, found = self.kind.equipment(change.plant), release.facts["found"]
        untouched = [code for code, held in release.facts["left"].items() if equipment.carried.get(code, "") == held]
        equipment.store_carried(change, {code: found.get(code) for code in untouched})

    def conflicts(self, release: Release) -> Iterator[str]:
        waiting = list(release.lots.filter(poured=None).select_related("part", "alloy"))
        yield from self.kind.overloads(self.kind.equipment(release.plant), release, waiting) if waiting else ()
        for (part, _alloy), castings in missing_stock(release).items():
            sentence = _(
                "This cycle counts on %(count)d more castings of %(part)s than its lots and the stock will bring."
            )
            yield sentence % {"count": castings, "part": part}

    def scrap_stages(self, release: Release) -> dict[str, str]:
        return {"finishing": _("Finishing")}

    def precedes_making(self, release: Release, stage: str) -> bool:
        return False


def _add_quoted_parts(change: Change, schedule: Schedule) -> None:
    """A lot can be made for an accepted quote whose part no order has brought yet."""
    known = Part.objects.filter(plant=change.plant).values_list("code", flat=True)
    new = {lot.item.part for lot in schedule.released_lots} - set(known)
    quoted = {line.part: line for line in QuoteLine.objects.holding(change.plant).filter(part__in=new)}
    for code, line in quoted.items():
        change.save(Part(plant=change.plant, code=code, **{name: getattr(line, name) for name in FROM_PART}))


def _lots(release: Release, schedule: Schedule) -> list[Lot]:
    parts = dict(Part.objects.filter(plant=release.plant).values_list("code", "pk"))
    alloys = dict(Alloy.objects.filter(plant=release.plant).values_list("code", "pk"))
    costs = unit_costs(schedule.lines.values())
    return [
        Lot(
            release=release,
            day=schedule.periods[lot.period].day,
            shift=schedule.periods[lot.period].shift,
            part_id=parts[lot.item.part],
            alloy_id=alloys[lot.item.alloy],
            planned=lot.castings,
            expected=lot.good,
            unit_cost=costs.get(lot.item.key),
            **{name: getattr(lot, name) for name in ("place", "turn", "melted", "setup", "moulds")},
        )
        for lot in schedule.released_lots
    ]
