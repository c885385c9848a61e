"""The outlook of a plant that plans for the most value: the coming cycles, planned one after another."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import cast

from dss.core.answers import CycleLoad, Expectation, Forecast
from dss.core.choices import Choices
from dss.core.snapshot import Snapshot
from dss.kinds.cycle.delivery.lookahead_forecast import loads_of
from dss.kinds.cycle.delivery.promises import left_after
from dss.kinds.cycle.planning.booking import BookingInput
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.kinds.cycle.planning.problem import assemble
from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.planning.values import Valuer
from dss.kinds.cycle.results.figures import figures_of
from dss.kinds.demand import Demand, held_demand
from dss.runs.fallback import solve_or_fall_back
from orders.models import Plant
from solvers.core.errors import Message
from solvers.core.stop import Stop
from solvers.cycle.booking.calendar import CapacityCalendar, verify
from solvers.cycle.booking.commitments import book_in_turn, book_promises
from solvers.cycle.booking.requests import HORIZON
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem
from solvers.registry import problem_from

CYCLES = 12
SHORTEST_SOLVE_SECONDS = 0.1
# For one cycle. With three times as long, the dates differ no more than those of two runs do.
ENOUGH_SECONDS, ENOUGH_SECONDS_PER_LINE = 0.4, 5e-5
# A method that has found nothing in its share of the time, as on a busy machine, gives way to the quickest.
METHODS = (("auto", 1), ("greedy", 20))


def forecaster(plant: Plant, cycle: int) -> Callable[[Stop], Forecast]:
    equipment = JobbingEquipment.of(plant)
    held = held_demand(plant, equipment.operations)
    in_force = {job.item.id for job in BookingInput(equipment, cycle).held_jobs(held)}
    demand = jobbing_demand(plant, equipment.operations) + [line for line in held if line.key in in_force]
    return partial(forecast, equipment, demand, cycle)


def forecast(equipment: JobbingEquipment, demand: list[Demand], first: int, stop: Stop) -> Forecast:
    """Plans the cycles from `first` in turn. `demand` includes the accepted quotes' lines, which have no id."""
    equipment = equipment.limiting(demand)
    booking, cycles = BookingInput(equipment, first), []
    lines = {
        line.id: Expectation(cause=obstacle, reasons=[booking.why_not(line, obstacle)])
        for line in demand
        if line.moulds and (obstacle := booking.obstacle(line))
    }
    for line in (line for line in demand if not line.moulds):  # Its stock goes with the last cycle that is on time.
        ahead = max(0, booking.window(line).slack)
        lines[line.id] = Expectation(booking.delivery(ahead, line.extra_days), first + ahead)
    left = [line for line in demand if line.moulds and booking.obstacle(line) is None]
    for cycle in range(first, first + CYCLES):
        if not left or stop.cancelled():
            break
        snapshot = assemble(equipment, left, cycle, Choices())
        enough = ENOUGH_SECONDS + ENOUGH_SECONDS_PER_LINE * len(left)
        problem = cast(Problem, problem_from(snapshot.problem))
        heats = _plan(problem, snapshot, min(enough, stop.remaining / (first + CYCLES - cycle)), stop)
        before, left, equipment = left, left_after(left, heats), equipment.after(heats)
        unfinished = {line.key for line in left}
        finished = [line for line in before if line.id and line.key not in unfinished]
        days = {line.id: equipment.calendar.delivery(cycle, line.extra_days) for line in finished}
        lines |= {pk: Expectation(day, cycle) for pk, day in days.items()}
        items, facts = {item.id: item for item in problem.items}, cast(CycleFacts, snapshot.facts)
        found = figures_of(problem, items.__getitem__, heats, facts)
        cycles.append(
            CycleLoad(
                cycle=cycle,
                delivery=facts["delivery"],
                lines=len(finished),
                late_lines=sum((line.promised or line.due) < days[line.id] for line in finished),
                loads=loads_of(found, sum(reactor.max_heats for reactor in problem.reactors)),
                metal=found.metal_by_alloy,
            )
        )
    if left and not stop.cancelled():
        lines |= _rough_dates(BookingInput(equipment, first + CYCLES), left)
    return Forecast(cycles, lines)


def _plan(problem: Problem, snapshot: Snapshot, seconds: float, stop: Stop) -> list[Heat]:
    if not problem.items:
        return []
    plans: list[Plan] = []
    for method, patience in METHODS:
        settings = {"time_limit": patience * max(seconds, SHORTEST_SOLVE_SECONDS), "cancelled": stop.cancelled}
        # One thread leaves a core for the planner's sliders.
        plan = solve_or_fall_back(problem, snapshot.facts.get("fallback"), method=method, threads=1, **settings).plan
        plans += [cast(Plan, plan)] if plan.found else []
        if plan.found and (plan.status == "optimal" or plans[-1].heats):
            break
    return max(plans, key=lambda plan: plan.objective or 0.0).heats if plans else []


def _rough_dates(booking: BookingInput, left: list[Demand]) -> dict[int, Expectation]:
    """Rough dates for what the planned cycles leave over: the most urgent first, if it is worth pouring at all."""
    lines = _not_worth_pouring(booking, left)
    by_job = {booking.job(line): line for line in left if line.id not in lines}
    booked, broken = book_promises(
        lambda: CapacityCalendar(booking.empty_problem), [job for job in by_job if job.latest is not None]
    )
    left_out = book_in_turn(booked, broken) | book_in_turn(booked, [job for job in by_job if job.latest is None])
    verify(booked)
    for job, line in by_job.items():
        if job in left_out:
            cause, reason = booking.why_nowhere(line, left_out[job], HORIZON)
            lines[line.id] = Expectation(cause=cause, reasons=[reason])
        else:
            finish = booked.finish(job)
            lines[line.id] = Expectation(booking.delivery(finish, line.extra_days), booking.first + finish, True)
    return lines


def _not_worth_pouring(booking: BookingInput, left: list[Demand]) -> dict[int, Expectation]:
    equipment = booking.equipment
    valuer = Valuer(equipment, booking.first, Choices())
    values = {line.key: sum(valuer.terms(line).values()) for line in left}
    by_alloy: dict[str, float] = defaultdict(float)
    for line in left:
        by_alloy[line.alloy] += max(0.0, values[line.key])
    cheapest_heat = min(furnace.heat_cost for furnace in equipment.furnaces)
    lines = {}
    for line in (line for line in left if line.promised is None):
        if values[line.key] <= 0:
            reason = Message("It is worth no more than it costs. Check its price, or pin it in.")
        elif by_alloy[line.alloy] < cheapest_heat:
            reason = Message("Too little {alloy} is left to pay for a heat. Pin it in to pour it.", alloy=line.alloy)
        else:
            continue
        lines[line.id] = Expectation(cause="unprofitable", reasons=[reason])
    return lines
