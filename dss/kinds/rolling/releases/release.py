"""Releasing a horizon's first cycle: its lots, the deliveries due in it, and what it leaves in the equipment."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.kinds import job
from dss.kinds.rolling.base import stock
from dss.kinds.rolling.base.equipment import equipment_of
from dss.kinds.rolling.base.schedule import Schedule, schedule_of
from dss.models import Commitment, Lot, Release, Run
from dss.releases.ledger import store
from orders.errors import ConflictError
from orders.models import Alloy, Part
from orders.services import bulk
from orders.services.writing import Change


def real_problem(run: Run) -> dict[str, Any]:
    if not run.choices.get("capacities"):
        return run.input.problem
    real = job(run.plant, "problem").build(run.plant, run.cycle, Choices.read(run.choices).but(capacities={})).problem
    # With the plant's own capacities the same problem comes out, and a closest plan answers to its eased demand.
    return run.input.problem if real == run.input.facts.get("as_ordered") else real


def shares(run: Run) -> dict[int, tuple[int, int]]:
    """The scrap allowance belongs to the lots, so a line's share is all good castings."""
    schedule = schedule_of(run)
    shipped = schedule.totals(schedule.released).shipped
    return {schedule.lines[key]["id"]: (castings, castings) for key, castings in shipped.items()}


def freeze(change: Change, release: Release, commitments: list[Commitment]) -> None:
    schedule, equipment = schedule_of(release.run), equipment_of(change.plant)
    Lot.objects.bulk_create(_lots(release, schedule), bulk.BATCH)
    days = {each.key: schedule.periods[each.period].day for each in schedule.shipments(schedule.released)}
    for commitment in commitments:
        commitment.ships_on = days[commitment.facts["key"]]
        commitment.facts = commitment.facts | {"ships_on": days[commitment.facts["key"]].isoformat()}
    store(commitments, ["ships_on", "facts"])
    release.facts = release.facts | {"found": dict(equipment.carried), "left": schedule.carried()}
    equipment.store_carried(change, schedule.carried())


def undo_release(change: Change, release: Release) -> None:
    """Whatever someone has set by hand since the release stays."""
    equipment, found = equipment_of(change.plant), release.facts["found"]
    untouched = [code for code, held in release.facts["left"].items() if equipment.carried.get(code, "") == held]
    equipment.store_carried(change, {code: found.get(code) for code in untouched})


def conflicts(release: Release) -> Iterator[str]:
    for (part, _alloy), castings in stock.shortages(release).items():
        sentence = _("This cycle counts on %(count)d more castings of %(part)s than its lots and the stock will bring.")
        yield sentence % {"count": castings, "part": part}


def scrap_stages(release: Release) -> dict[str, str]:
    return {"finishing": _("Finishing")}


def precedes_making(release: Release, stage: str) -> bool:
    return False


def book_stock(change: Change, release: Release, commitments: list[Commitment]) -> None:
    if earlier := Release.objects.filter(plant=change.plant, cycle__lt=release.cycle).in_shop().last():
        sentence = _("Close cycle %(earlier)d first: cycle %(cycle)d starts from the stock that it leaves.")
        raise ConflictError(sentence % {"earlier": earlier.cycle, "cycle": release.cycle})
    stock.book_stock(change, release, commitments)


def _lots(release: Release, schedule: Schedule) -> list[Lot]:
    parts = dict(Part.objects.filter(plant=release.plant).values_list("code", "pk"))
    alloys = dict(Alloy.objects.filter(plant=release.plant).values_list("code", "pk"))
    return [
        Lot(
            release=release,
            day=schedule.periods[lot.period].day,
            shift=schedule.periods[lot.period].shift,
            part_id=parts[lot.item.part],
            alloy_id=alloys[lot.item.alloy],
            planned=lot.castings,
            expected=lot.good,
            **{name: getattr(lot, name) for name in ("place", "turn", "melted", "setup", "moulds")},
        )
        for lot in schedule.lots
        if lot.period < schedule.released
    ]
