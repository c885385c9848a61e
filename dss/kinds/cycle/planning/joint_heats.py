"""Joint heats: a mould that no one furnace can fill, booked by hand on two that tap together.

A problem file has two locked heats for each, so that both furnaces' heats and alloy orders are checked as usual. The
second heat lists no moulds, as all of its metal goes into the joint mould. The item weighs only the rest of that mould.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

from dss.core.choices import Choices, LockedHeat
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.timing import Timing
from dss.kinds.demand import Demand, why_waiting
from solvers.core.base import within


@dataclass(frozen=True)
class JointBooking:
    """The locked heats that each pour one mould of the line. `item` is the line as the problem files state it."""

    heats: list[LockedHeat]
    item: Demand


def pairs_for(mould_kg: float, usable_kg: dict[str, float]) -> list[tuple[str, str]]:
    """The pairs of these furnaces that can fill the mould, the smallest pair first, each with its larger one first."""
    largest_first = sorted(usable_kg, key=lambda code: (-usable_kg[code], code))
    totals = {(one, other): usable_kg[one] + usable_kg[other] for one, other in combinations(largest_first, 2)}
    return sorted((pair for pair, kg in totals.items() if within(mould_kg, kg)), key=totals.__getitem__)


def joint_bookings(
    equipment: JobbingEquipment, demand: Iterable[Demand], cycle: int, choices: Choices
) -> dict[str, JointBooking]:
    """By line key, the planner's joint heats that the line and the furnaces still call for and allow."""
    if not (joint := [heat for heat in choices.locked if heat.partner]):
        return {}
    timing = Timing(equipment, cycle)
    too_heavy = {line.key: line for line in demand if timing.why_waiting(line) == "too_heavy"}
    by_line: dict[str, list[LockedHeat]] = defaultdict(list)
    for heat in joint:
        heavy = [(key, count) for key, count in heat.items.items() if count and key in too_heavy]
        if len(heavy) == 1 and heavy[0][1] == 1 and heat.alloy == too_heavy[heavy[0][0]].alloy:
            by_line[heavy[0][0]].append(heat)
    found = {key: _booking(timing, too_heavy[key], heats) for key, heats in by_line.items()}
    return {key: booking for key, booking in found.items() if booking}


def _booking(timing: Timing, line: Demand, heats: list[LockedHeat]) -> JointBooking | None:
    furnace, partner = heats[0].furnace, heats[0].partner or ""
    heats = [heat for heat in heats if (heat.furnace, heat.partner) == (furnace, partner)][: line.moulds]
    usable_kg = timing.equipment.usable_kg(line.alloy)
    if {furnace, partner} not in map(set, pairs_for(line.mould_kg, usable_kg)):
        return None
    # Counted in moulds, so that the item has exactly those that are booked.
    item = replace(
        line,
        castings=len(heats),
        pieces_per_mould=1,
        scrap_pct=0.0,
        unit_price=line.revenue / line.moulds,
        unit_cost=(line.revenue - line.margin) / line.moulds,
        mould_kg=round(line.mould_kg - usable_kg[partner], 4),
    )
    waits = why_waiting(item, timing.work_starts(0), timing.equipment.largest_heat_kg)
    return None if waits or (len(heats) < line.moulds and not line.partial) else JointBooking(heats, item)
