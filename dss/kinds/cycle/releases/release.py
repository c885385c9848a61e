"""What releasing means in a jobbing foundry: moulds in heats, stock for lines, and each furnace's last alloy."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.utils.translation import gettext as _

from dss.core.choices import Capacities
from dss.kinds.cycle.delivery.released import date_deliveries
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.stock import lines_taking_stock
from dss.kinds.cycle.releases import last_alloys
from dss.kinds.cycle.releases.overloads import overloads
from dss.kinds.cycle.results.figures import PlannedHeat, figures
from dss.kinds.cycle.results.stored import heats_of
from dss.kinds.cycle.timetable.planned import current_timetable
from dss.kinds.cycle.timetable.released import stored_times
from dss.kinds.demand import castings_covered
from dss.models import Commitment, Heat, HeatLoad, Release, Run
from dss.releases.ledger import missing_stock
from orders.models import Alloy, AlloyPair, Furnace, Stage
from orders.services import bulk
from orders.services.writing import Change
from solvers.cycle.usage import pieces_in

MAKES_LOTS = False


def real_problem(run: Run) -> dict[str, Any]:
    equipment = JobbingEquipment.of(run.plant).stating(run.input.problem)
    return run.input.problem | equipment.problem_file(run.cycle, Capacities())


def shares(run: Run) -> dict[int, tuple[int, int]]:
    moulds = pieces_in(heats_of(run))
    shares = {line["id"]: (line["from_stock"], 0) for line in lines_taking_stock(run, moulds)}
    for line in run.input.lines:
        if count := moulds[line["key"]]:
            castings = castings_covered(count, line["castings"], line["scrap_pct"], line["pieces_per_mould"])
            shares[line["id"]] = line.get("from_stock", 0) + castings, count * line["pieces_per_mould"]
    return shares


def freeze(change: Change, release: Release, commitments: list[Commitment]) -> None:
    furnaces = {furnace.code: furnace for furnace in Furnace.objects.filter(plant=change.plant)}
    alloys = {alloy.code: alloy for alloy in Alloy.objects.filter(plant=change.plant)}
    by_key = {commitment.facts["key"]: commitment for commitment in commitments}
    timetable = current_timetable(release.run, figures(release.run).heats)
    by_name, zone = {each.name: each for each in timetable.heats}, ZoneInfo(change.plant.time_zone)
    heats, loads = [], []
    for planned in (each for each in timetable.heats if not each.is_second):
        parts = [planned, by_name[planned.partner]] if planned.partner else [planned]
        heat, slots = _heat(parts, furnaces), [timetable.slots[each.name] for each in parts]
        heat.release, heat.alloy = release, alloys.get(planned.alloy)
        heat.day, heat.starts_at = slots[0].day, min(slot.start for slot in slots).replace(tzinfo=zone)
        heats.append(heat)
        loads += [
            HeatLoad(heat=heat, commitment=by_key[key], moulds=moulds, mould_kg=by_key[key].facts["mould_kg"])
            for key, moulds in planned.moulds.items()
        ]
    release.facts = release.facts | {"heat_times": stored_times(timetable)}
    Heat.objects.bulk_create(heats, bulk.BATCH)
    HeatLoad.objects.bulk_create(loads, bulk.BATCH)
    last_alloys.record_at_release(change, release)
    date_deliveries(release, commitments)


def _heat(parts: list[PlannedHeat], furnaces: dict[str, Furnace]) -> Heat:
    """A joint heat has two parts, and their capacities and charges together."""
    first, *second = parts
    heat = Heat(
        furnace=furnaces[first.furnace],
        furnace_code=first.furnace,
        turn=first.number,
        capacity_kg=sum(furnaces[each.furnace].capacity_kg for each in parts),
        min_kg=sum(furnaces[each.furnace].min_kg or 0 for each in parts),
        reserve_kg=sum(each.reserve_kg for each in parts),
        pigged_kg=round(sum(each.pigged_kg for each in parts), 4),
    )
    for partner in second:
        heat.partner, heat.partner_code = furnaces[partner.furnace], partner.furnace
        heat.partner_turn, heat.partner_kg = partner.number, round(partner.charge_kg, 4)
    return heat


def undo_release(change: Change, release: Release) -> None:
    last_alloys.propagate(change, release, last_alloys.after(release), last_alloys.before(release))


def conflicts(release: Release) -> Iterator[str]:
    yield from overloads(release)
    yield from _missing_washes(release)
    for (part, alloy), castings in missing_stock(release).items():
        yield _(
            "The stock of %(part)s in %(alloy)s is %(castings)d short of what this cycle takes from it. "
            "Those castings are to be planned again, unless a balance shows that they were shipped."
        ) % {"part": part, "alloy": alloy, "castings": castings}


def _missing_washes(release: Release) -> Iterator[str]:
    """The cycle before can leave a furnace with another alloy than this one was planned to follow."""
    found = last_alloys.before(release)
    forbidden = AlloyPair.objects.filter(plant=release.plant, rule=AlloyPair.Rule.FORBIDDEN)
    names = {(before, after): name for before, after, name in forbidden.values_list("before", "after", "before__code")}
    for heat in release.heats.filter(Q(turn=1) | Q(partner_turn=1), melted=None).select_related("alloy"):
        turns = ((heat.furnace_id, heat.turn), (heat.partner_id, heat.partner_turn))
        lasts = [found.get(str(furnace)) for furnace, turn in turns if turn == 1]
        for before in filter(None, (names.get((last, heat.alloy_id)) for last in lasts)):
            yield _("Heat %(heat)s melts %(alloy)s, but its furnace last melted %(before)s. It needs a wash heat.") % {
                "heat": heat,
                "alloy": heat.alloy,
                "before": before,
            }


def scrap_stages(release: Release) -> dict[str, str]:
    return {stage["code"]: stage["name"] for stage in release.facts["stages"] if stage["work"] != Stage.Work.ORDERS}


def precedes_making(release: Release, stage: str) -> bool:
    return any(each["code"] == stage and each["work"] == Stage.Work.MOULDING for each in release.facts["stages"])
