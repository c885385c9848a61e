"""The promised dates that a plan cannot keep, and the accepted quotes that it leaves room for."""

from dataclasses import replace
from datetime import date

from dss.core.answers import Missed
from dss.core.ship_together import last_days
from dss.kinds.cycle.planning.booking import BookingInput
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.results.lookahead import Lookahead, lookahead_of
from dss.kinds.cycle.results.stored import facts_of, heats_of
from dss.kinds.demand import Demand, castings_covered, held_demand
from dss.models import Run
from orders.models import OrderLine
from solvers.cycle.booking.calendar import CapacityCalendar, verify
from solvers.cycle.booking.commitments import book_in_turn, book_promises
from solvers.cycle.plan import Heat
from solvers.cycle.usage import pieces_in


def promises_missed(run: Run) -> list[Missed]:
    """The promises that cannot be kept once this plan is poured: by its look-ahead, or else by a booking."""
    equipment = JobbingEquipment.of(run.plant)
    ids = OrderLine.objects.filter(plant=run.plant, promised__isnull=False).values_list("pk", flat=True)
    lines = jobbing_demand(run.plant, equipment.operations, ids) + held_demand(run.plant, equipment.operations)
    ahead = lookahead_of(run)
    expected = _booked_dates(run, equipment, lines) if ahead is None else _planned_dates(ahead)
    return [
        Missed(line.key, line.promised, day)
        for line in lines
        if line.promised and line.key in expected and ((day := expected[line.key]) is None or day > line.promised)
    ]


def held_in_next_cycle(run: Run) -> list[str]:
    """The keys of the accepted quotes' lines that the plan leaves room for."""
    if (ahead := lookahead_of(run)) is None:
        return list(facts_of(run).get("held_for", ()))
    return [key for key in ahead.facts["held"] if ahead.first in ahead.moulds.get(key, ())]


def _planned_dates(ahead: Lookahead) -> dict[str, date | None]:
    """By key, of all that the run saw but the lines that are due too far ahead to be planned."""
    outside = {
        key: ahead.delivery_of(ahead.first, line.get("extra_days", 0)) if line["waits"] == "stock" else None
        for key, line in ahead.lines.items()
        if line["waits"] in ("stock", "hold", "too_heavy", "absurd") or line["slack"] < len(ahead.horizon)
    }
    return outside | {key: ahead.delivery(key) for key in (*ahead.items, *ahead.shared)}


def _booked_dates(run: Run, equipment: JobbingEquipment, lines: list[Demand]) -> dict[str, date | None]:
    heats, held_now = heats_of(run), facts_of(run).get("held_for", ())
    rest = left_after([line for line in lines if line.moulds and line.key not in held_now], heats)
    booking = BookingInput(equipment.after(heats).limiting(rest), run.cycle + 1)
    calendar, broken = book_promises(lambda: CapacityCalendar(booking.empty_problem), jobs := booking.jobs(rest))
    book_in_turn(calendar, broken)
    verify(calendar)
    finish: dict[str, int | None] = {line.key: -1 for line in lines} | dict.fromkeys(line.key for line in rest)
    finish |= {job.item.id: calendar.finish(job) for job in jobs if calendar.booked[job]}
    ready = {
        line.key: None if (cycle := finish[line.key]) is None else booking.delivery(cycle, line.extra_days)
        for line in lines
    }
    shared = last_days((line.group, line.key, ready[line.key]) for line in lines if line.group)
    return ready | {line.key: shared[line.group].day for line in lines if line.group}


def left_after(demand: list[Demand], heats: list[Heat]) -> list[Demand]:
    """What is still to be planned once these heats are released."""
    moulds, left = pieces_in(heats), []
    for line in demand:
        if not moulds[line.key]:
            left.append(line)
        elif moulds[line.key] < line.moulds:
            covered = castings_covered(moulds[line.key], line.castings, line.scrap_pct, line.pieces_per_mould)
            left += [replace(line, castings=line.castings - covered)] if covered < line.castings else []
    return left
