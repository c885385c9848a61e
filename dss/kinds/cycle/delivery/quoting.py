"""Dates for new work in a jobbing foundry."""

from dataclasses import replace
from datetime import date
from math import comb, sqrt
from statistics import NormalDist

from dss.core.answers import ASKED, ROOM_AS_ASKED, Answer, with_extra_days
from dss.core.mould_limits import MouldLimit
from dss.kinds.cycle.planning.booking import BookingInput
from dss.kinds.cycle.planning.equipment import JobbingEquipment, require_furnace
from dss.kinds.cycle.planning.reasons import why_no_moulds_before
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.demand import Demand, demand_of, held_demand
from orders.models import OrderLine, Plant, Stage
from solvers.core.errors import Message
from solvers.cycle.booking.quoting import CycleSpan, find_spans
from solvers.cycle.booking.requests import HEATS, HORIZON, BookingRequest

LARGEST_EXACT_BATCH = 500


def quote(plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
    equipment = JobbingEquipment.of(plant)
    require_furnace(equipment.plant)
    wanted = [
        replace(demand_of(line, equipment.operations), key=f"new {number}", due=plant.today(), promised=None)
        for number, line in enumerate(lines)
    ]
    book, held = jobbing_demand(plant, equipment.operations), held_demand(plant, equipment.operations)
    booking = BookingInput(equipment.limiting([*book, *held, *wanted]), cycle)
    jobs = {
        line.key: booking.new_job(line, asked.due, _remake_cycles(booking, line))
        for line, asked in zip(wanted, lines, strict=True)
        if booking.obstacle(line) is None
    }
    owed = booking.jobs(book) + booking.held_jobs(held)
    slots = dict(zip(jobs, find_spans(booking.empty_problem, owed, list(jobs.values()), booking.margin), strict=True))
    return [
        Answer(obstacle, [booking.why_not(line, obstacle)])
        if (obstacle := booking.obstacle(line))
        else _answer(booking, line, jobs[line.key], slots[line.key], asked.due)
        for line, asked in zip(wanted, lines, strict=True)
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


def _remake_cycles(booking: BookingInput, line: Demand) -> int:
    """The cycles to allow for remaking scrap, which may be found in the last stage. 0 if the risk is low enough."""
    if round(scrap_risk(line), 4) <= booking.equipment.plant.quote_risk_pct / 100:
        return 0
    return max(1, len(booking.calendar.stages) - booking.calendar.index_of(Stage.Work.MOULDING))


def _answer(booking: BookingInput, line: Demand, job: BookingRequest, slot: CycleSpan, asked: date | None) -> Answer:
    if slot.start is None or slot.finish is None:
        limit, reason = booking.why_nowhere(line, slot.limit or HEATS, HORIZON)
        return Answer(limit, [reason])
    risk, remake_cycles = round(scrap_risk(line), 4), _remake_cycles(booking, line)
    if asked and slot.finish <= job.due:
        limit, reasons = ASKED, [ROOM_AS_ASKED]
        remake_cycles = min(remake_cycles, booking.last_by(asked, line.extra_days) - slot.finish)
    else:
        limit, reason = _why_not_sooner(booking, line, slot)
        reasons = [reason]
        if slot.by_margin:
            percent = float(booking.equipment.plant.quote_margin_pct)
            reasons.append(Message("Without the {percent}% margin it would fit a cycle sooner.", percent=percent))
    if remake_cycles:
        reasons.append(
            Message(
                "Scrap leaves such a line short {percent}% of the time, so the date allows {days} days for a remake.",
                percent=round(100 * risk),
                days=remake_cycles * booking.calendar.period_days,
            )
        )
    if line.extra_days:
        reasons.append(with_extra_days(line.extra_days))
    delivery, earliest = (booking.delivery(slot.finish + more, line.extra_days) for more in (remake_cycles, 0))
    return Answer(limit, reasons, delivery, earliest, booking.work_starts(slot.start), risk)


def _why_not_sooner(booking: BookingInput, line: Demand, slot: CycleSpan) -> tuple[str, Message]:
    cycle = booking.first + (slot.finish or 0)
    if slot.limit is None and slot.finish:
        return "pattern", Message("Cycle {cycle} is the first to start after the pattern is ready.", cycle=cycle)
    if slot.limit is None:
        return "lead_time", Message("The next cycle to be planned, {cycle}, has room.", cycle=cycle)
    if moulds := MouldLimit.of(slot.limit.name):
        return moulds.cause, why_no_moulds_before(moulds, cycle)
    kind, name = slot.limit.kind, booking.name_of(slot.limit)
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
