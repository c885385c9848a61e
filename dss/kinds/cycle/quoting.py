"""Dates for new work in a jobbing foundry."""

from dataclasses import replace
from datetime import date
from math import comb, sqrt
from statistics import NormalDist

from dss.delivery.answers import Answer
from dss.kinds.cycle.horizon import Horizon
from dss.kinds.cycle.shop import Shop
from dss.kinds.demand import Demand, demand_of, held_demand, open_demand
from orders.models import OrderLine, Plant, Stage
from solvers.cycle.booking.diary import HORIZON
from solvers.cycle.booking.jobs import HEATS
from solvers.cycle.booking.quoting import Slot, find_slots
from solvers.errors import Message

LARGEST_EXACT_BATCH = 500


def quote(plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
    shop = Shop.of(plant)
    shop.require_furnace()
    horizon = Horizon(shop, cycle)
    wanted = [
        replace(demand_of(line, shop.operations), key=f"new {number}", due=date.max, promised=None)
        for number, line in enumerate(lines)
    ]
    owed = horizon.jobs(open_demand(plant, shop.operations)) + horizon.held_jobs(held_demand(plant, shop.operations))
    slots = iter(find_slots(horizon.equipment, owed, horizon.jobs(wanted), horizon.margin))
    return [
        Answer(obstacle, [horizon.why_not(line, obstacle)])
        if (obstacle := horizon.obstacle(line))
        else _answer(horizon, line, next(slots))
        for line in wanted
    ]


def scrap_risk(line: Demand) -> float:
    """The chance that more castings are scrapped than the allowance covers, if each fails by itself."""
    poured, rate = line.moulds * line.pieces_per_mould, line.scrap_pct / 100
    spare = poured - line.castings
    if rate and poured > LARGEST_EXACT_BATCH:
        return 1 - NormalDist(poured * rate, sqrt(poured * rate * (1 - rate)) or 1.0).cdf(spare + 0.5)
    if not rate:
        return 0.0
    covered = sum(comb(poured, lost) * rate**lost * (1 - rate) ** (poured - lost) for lost in range(spare + 1))
    return max(0.0, 1 - covered)


def _answer(horizon: Horizon, line: Demand, slot: Slot) -> Answer:
    if slot.start is None or slot.finish is None:
        limit, reason = horizon.why_nowhere(line, slot.limit or HEATS, HORIZON)
        return Answer(limit, [reason])
    limit, reason = _what_sets(horizon, line, slot)
    reasons, risk, remake_cycles = [reason], round(scrap_risk(line), 4), 0
    plant = horizon.shop.plant
    if slot.by_margin:
        percent = float(plant.quote_margin_pct)
        reasons.append(Message("Without the {percent}% margin it would fit a cycle sooner.", percent=percent))
    if risk > plant.quote_risk_pct / 100:
        # Scrap may come to light in the last stage, and its remake then passes through them all.
        remake_cycles = max(1, len(horizon.calendar.stages) - horizon.calendar.index_of(Stage.Work.MOULDING))
        reasons.append(
            Message(
                "Scrap leaves such a line short {percent}% of the time, so the date allows {days} days for a remake.",
                percent=round(100 * risk),
                days=remake_cycles * horizon.calendar.period_days,
            )
        )
    delivery, earliest = horizon.delivery(slot.finish + remake_cycles), horizon.delivery(slot.finish)
    return Answer(limit, reasons, delivery, earliest, horizon.work_starts(slot.start), risk)


def _what_sets(horizon: Horizon, line: Demand, slot: Slot) -> tuple[str, Message]:
    cycle = horizon.first + (slot.finish or 0)
    if slot.limit is None and slot.finish:
        return "pattern", Message("Cycle {cycle} is the first to start after the pattern is ready.", cycle=cycle)
    if slot.limit is None:
        return "lead_time", Message("The next cycle to be planned, {cycle}, has room.", cycle=cycle)
    kind, name = slot.limit.kind, horizon.name_of(slot.limit)
    return kind, {
        "operation": Message("{name} has too few free minutes before cycle {cycle}.", name=name, cycle=cycle),
        "stage": Message("The {name} stage has too few free minutes before cycle {cycle}.", name=name, cycle=cycle),
        "heats": Message("Too few heats are free for {alloy} before cycle {cycle}.", alloy=line.alloy, cycle=cycle),
        "sequence": Message(
            "{alloy} needs wash heats, and there is no room for them before cycle {cycle}.",
            alloy=line.alloy,
            cycle=cycle,
        ),
        "promises": Message("Before cycle {cycle} it would put dates already promised at risk.", cycle=cycle),
    }[kind]
