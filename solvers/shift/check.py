"""The shift checker. It shares no code with the methods, so that it cannot share their mistakes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import fsum

from solvers.core.base import Verdict, within
from solvers.core.errors import Message
from solvers.rolling.periods import each_period, forbidden_backlog, stock_costs
from solvers.shift.plan import Plan, Shift
from solvers.shift.problem import Item, Period, Problem

Items = dict[str, Item]


def check(problem: Problem, plan: Plan) -> Verdict:
    items = {item.id: item for item in problem.items}
    periods = [period.id for period in problem.periods]
    if unusable := [*_calendar(periods, plan), *_unknown_ids(problem, plan, items)]:
        return Verdict(0.0, unusable)
    made = made_by_period(problem, plan)
    loads = [machine_hours(shift, items) for shift in plan.shifts]
    broken = list(_lots(plan, periods, items))
    for period, shift, load in zip(problem.periods, plan.shifts, loads, strict=True):
        broken += _capacities(period, shift, load)
    broken += [short for item in problem.items for short in forbidden_backlog(item, made[item.id], periods)]
    costs = _costs(problem, plan, made)
    busiest = max((hours for load in loads for hours in load.values()), default=0.0)
    return Verdict(fsum(costs.values()), broken, {"busiest_machine_hours": round(busiest, 6), **costs})


def made_by_period(problem: Problem, plan: Plan) -> dict[str, list[float]]:
    """The quantity of each item that is made in each period."""
    made = {item.id: [0.0] * len(problem.periods) for item in problem.items}
    for index, shift in enumerate(plan.shifts):
        for lot in shift.lots:
            made[lot.item][index] += lot.quantity
    return made


def machine_hours(shift: Shift, items: Items) -> dict[str, float]:
    """The hours that each machine with a lot works in one shift."""
    hours: dict[str, float] = defaultdict(float)
    for lot in shift.lots:
        if rate := items[lot.item].rates.get(lot.machine):
            hours[lot.machine] += lot.quantity / rate
    return dict(hours)


def _costs(problem: Problem, plan: Plan, made: dict[str, list[float]]) -> dict[str, float]:
    setup_cost = {alloy.id: alloy.setup_cost for alloy in problem.alloys}
    alloys = [problem.initial_alloy or "", *(shift.alloy for shift in plan.shifts)]
    stock = [stock_costs(item, made[item.id]) for item in problem.items]
    return {
        "production_cost": fsum(
            cost * quantity
            for item in problem.items
            for cost, quantity in zip(each_period(item.production_cost, len(plan.shifts)), made[item.id], strict=True)
        ),
        "holding_cost": fsum(holding for holding, _ in stock),
        "backlog_cost": fsum(backlog for _, backlog in stock),
        "setup_cost": fsum(setup_cost[alloy] for before, alloy in pairwise(alloys) if alloy != before),
    }


def _calendar(periods: list[str], plan: Plan) -> Iterator[Message]:
    if len(plan.shifts) != len(periods):
        yield Message(
            "The plan has {shifts} shifts, but needs one for each of the {periods} periods.",
            shifts=len(plan.shifts),
            periods=len(periods),
        )
        return
    for index, (period, shift) in enumerate(zip(periods, plan.shifts, strict=True)):
        if shift.period != period:
            yield Message(
                'shifts[{index}]: it is for period "{found}", where "{period}" comes next.',
                index=index,
                found=shift.period,
                period=period,
            )


def _unknown_ids(problem: Problem, plan: Plan, items: Items) -> Iterator[Message]:
    alloys, machines = {alloy.id for alloy in problem.alloys}, set(problem.machines)
    for index, shift in enumerate(plan.shifts):
        if shift.alloy not in alloys:
            yield Message('shifts[{index}]: there is no alloy "{alloy}".', index=index, alloy=shift.alloy)
        for lot in shift.lots:
            if lot.machine not in machines:
                yield Message('shifts[{index}]: there is no machine "{machine}".', index=index, machine=lot.machine)
            if lot.item not in items:
                yield Message('shifts[{index}]: there is no item "{item}".', index=index, item=lot.item)


def _lots(plan: Plan, periods: list[str], items: Items) -> Iterator[Message]:
    place_of = {period: index for index, period in enumerate(periods)}
    for index, shift in enumerate(plan.shifts):
        for lot in shift.lots:
            item = items[lot.item]
            place = {"item": item.id, "period": shift.period}
            if lot.quantity <= 0:
                yield Message("A lot of {item} in {period} has a quantity that is not positive.", **place)
            if shift.alloy not in item.alloys:
                yield Message("{period} melts {alloy}, which {item} cannot be made of.", alloy=shift.alloy, **place)
            if not item.rates.get(lot.machine):
                yield Message(
                    "{item} is put on {machine} in {period}, but that machine cannot mould it.",
                    machine=lot.machine,
                    **place,
                )
            if item.earliest is not None and index < place_of[item.earliest]:
                yield Message(
                    "{item} is made in {period}, but may not start before {earliest}.", earliest=item.earliest, **place
                )


def _capacities(period: Period, shift: Shift, load: dict[str, float]) -> Iterator[Message]:
    poured, melted = fsum(lot.quantity for lot in shift.lots), period.hours * period.melt_rate
    if not within(poured, melted):
        yield Message(
            "{period} pours {poured}, which is {excess} more than the {melted} that the furnace can melt.",
            period=period.id,
            poured=poured,
            excess=poured - melted,
            melted=melted,
        )
    for machine, hours in load.items():
        if not within(hours, period.hours):
            yield Message(
                "Machine {machine} works {hours} h in {period}, {excess} h over its {limit} h.",
                machine=machine,
                hours=hours,
                period=period.id,
                excess=hours - period.hours,
                limit=period.hours,
            )
