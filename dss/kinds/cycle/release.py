"""What releasing means in a jobbing foundry: moulds committed to heats, and each furnace's last alloy."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from dss.choices import Capacities
from dss.kinds import LineFacts
from dss.kinds.cycle import last_alloys
from dss.kinds.cycle.shop import Shop
from dss.kinds.demand import castings_covered
from dss.models import Commitment, Heat, HeatLoad, Release, Run
from orders import bulk
from orders.models import Alloy, AlloyPair, Furnace, Part, Stage
from orders.models.fields import LARGEST
from orders.writing import Change


def real_problem(run: Run) -> dict[str, Any]:
    return run.input.problem | Shop.of(run.plant).equipment(run.cycle, Capacities())


def shares(run: Run) -> dict[int, tuple[int, int]]:
    moulds: Counter[str] = Counter()
    for heat in _planned_heats(run):
        moulds.update(heat["items"])
    return {
        line["id"]: (castings_from(line, count), count * line["pieces_per_mould"])
        for line in run.input.lines
        if (count := moulds[line["key"]])
    }


def castings_from(line: LineFacts, moulds: int) -> int:
    return castings_covered(moulds, line["castings"], line["scrap_pct"], line["pieces_per_mould"])


def freeze(change: Change, release: Release, commitments: list[Commitment]) -> None:
    furnaces = {furnace.code: furnace for furnace in Furnace.objects.filter(plant=change.plant)}
    alloys = {alloy.code: alloy for alloy in Alloy.objects.filter(plant=change.plant)}
    by_key = {commitment.facts["key"]: commitment for commitment in commitments}
    turns: Counter[str] = Counter()
    heats, loads = [], []
    for planned in _planned_heats(release.run):
        furnace = furnaces[planned["furnace"]]
        turns[furnace.code] += 1
        heat = Heat(
            release=release,
            furnace=furnace,
            furnace_code=furnace.code,
            capacity_kg=furnace.capacity_kg,
            turn=turns[furnace.code],
            alloy=alloys[planned["alloy"]],
        )
        heats.append(heat)
        loads += [
            HeatLoad(heat=heat, commitment=by_key[key], moulds=moulds, mould_kg=by_key[key].facts["mould_kg"])
            for key, moulds in sorted(planned["items"].items())
            if moulds
        ]
    Heat.objects.bulk_create(heats, bulk.BATCH)
    HeatLoad.objects.bulk_create(loads, bulk.BATCH)
    last_alloys.take_over(change, release)


def thaw(change: Change, release: Release) -> None:
    last_alloys.hand_on(change, release, last_alloys.left_by(release), last_alloys.found_by(release))


def conflicts(release: Release) -> Iterator[str]:
    """The cycle before can leave a furnace with another alloy than this one was planned to follow."""
    found = last_alloys.found_by(release)
    forbidden = AlloyPair.objects.filter(plant=release.plant, rule=AlloyPair.Rule.FORBIDDEN)
    names = {(before, after): name for before, after, name in forbidden.values_list("before", "after", "before__code")}
    for heat in release.heats.filter(turn=1, melted=None).select_related("alloy"):
        if before := names.get((found.get(str(heat.furnace_id)), heat.alloy_id)):
            yield _("Heat %(heat)s melts %(alloy)s, but its furnace last melted %(before)s. It needs a wash heat.") % {
                "heat": heat,
                "alloy": heat.alloy,
                "before": before,
            }


def scrap_stages(release: Release) -> dict[str, str]:
    return {stage["code"]: stage["name"] for stage in release.facts["stages"] if stage["work"] != Stage.Work.ORDERS}


def precedes_making(release: Release, stage: str) -> bool:
    return any(each["code"] == stage and each["work"] == Stage.Work.MOULDING for each in release.facts["stages"])


def put_away(change: Change, release: Release, commitments: list[Commitment]) -> None:
    spare = [commitment for commitment in commitments if commitment.stocked]
    parts = Part.objects.in_bulk({commitment.part_id for commitment in spare})
    for commitment in spare:
        part = parts[commitment.part_id]
        part.stock = min(LARGEST, part.stock + commitment.stocked)
    change.update_all(list(parts.values()), ["stock"])


def _planned_heats(run: Run) -> list[dict[str, Any]]:
    return (run.plan or {}).get("heats", [])
