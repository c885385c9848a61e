"""The die-casting checker. It shares no code with the methods, so that it cannot share their mistakes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum

from solvers.core.base import Verdict, within
from solvers.core.errors import Message
from solvers.diecast.plan import Plan, Run
from solvers.diecast.problem import Problem, Route
from solvers.rolling.periods import closing_stock, each_period


@dataclass(frozen=True)
class TimedRun:
    """A run with what it takes. The setup figures are 0 for a tool that is carried over."""

    run: Run
    needs_setup: bool
    setup_hours: float  # of the machine and of the crew
    ramp_loss_hours: float
    casting_hours: float
    setup_cost: float

    @property
    def machine_hours(self) -> float:
        return self.setup_hours + self.ramp_loss_hours + self.casting_hours


def check(problem: Problem, plan: Plan) -> Verdict:
    if unreadable := [*_unknown_ids(problem, plan), *_missing_deliveries(problem, plan)]:
        return Verdict(0.0, unreadable)
    runs, stock = timed_runs(problem, plan), stock_levels(problem, plan)
    broken = [
        *_tools(problem, plan),
        *_machine_hours(problem, runs),
        *_crew_hours(problem, runs),
        *_deliveries(problem, plan, stock),
    ]
    margin = fsum(_priced(part.margin, plan.deliveries[part.id]) for part in problem.parts)
    holding = fsum(_priced(part.holding_cost, [max(0, level) for level in stock[part.id]]) for part in problem.parts)
    setup_cost = fsum(timed.setup_cost for timed in runs)
    setups = sum(timed.needs_setup for timed in runs)
    figures = {"margin": margin, "holding_cost": holding, "setup_cost": setup_cost, "setups": setups}
    return Verdict(margin - holding - setup_cost, broken, figures)


def timed_runs(problem: Problem, plan: Plan) -> list[TimedRun]:
    """The plan's runs by machine, period and running order, each with its setup and its hours."""
    routes = {part.id: part.machines for part in problem.parts}
    orders = defaultdict(list)
    for run in plan.runs:
        orders[run.machine, run.period].append(run)
    timed = []
    for machine in problem.machines:
        mounted = machine.mounted
        for period in problem.periods:
            order = orders[machine.id, period.id]
            for place, run in enumerate(order):
                carried = problem.carry_over and place == 0 and run.part == mounted
                timed.append(_timed(run, routes[run.part][machine.id], carried))
            mounted = order[-1].part if order else None
    return timed


def stock_levels(problem: Problem, plan: Plan) -> dict[str, list[float]]:
    """Each part's stock at the end of each period."""
    made: Counter[tuple[str, str]] = Counter()
    for run in plan.runs:
        made[run.part, run.period] += run.quantity
    return {
        part.id: closing_stock(
            part.initial_stock, [made[part.id, period.id] for period in problem.periods], plan.deliveries[part.id]
        )
        for part in problem.parts
    }


def _timed(run: Run, route: Route, carried: bool) -> TimedRun:
    casting_hours = run.quantity * route.hours_per_piece
    if carried:
        return TimedRun(run, False, 0.0, 0.0, casting_hours, 0.0)
    ramp_loss = max(0.0, route.ramp_hours - route.ramp_pieces * route.hours_per_piece)
    return TimedRun(run, True, route.setup_hours, ramp_loss, casting_hours, route.setup_cost)


def _priced(price: float | list[float], pieces: list[int] | list[float]) -> float:
    return fsum(each * count for each, count in zip(each_period(price, len(pieces)), pieces, strict=True))


def _unknown_ids(problem: Problem, plan: Plan) -> Iterator[Message]:
    parts = {part.id: part for part in problem.parts}
    machines, periods = {machine.id for machine in problem.machines}, {period.id for period in problem.periods}
    for index, run in enumerate(plan.runs):
        if run.period not in periods:
            yield Message('runs[{index}]: there is no period "{period}".', index=index, period=run.period)
        if run.machine not in machines:
            yield Message('runs[{index}]: there is no machine "{machine}".', index=index, machine=run.machine)
        if run.part not in parts:
            yield Message('runs[{index}]: there is no part "{part}".', index=index, part=run.part)
        elif run.machine in machines and run.machine not in parts[run.part].machines:
            yield Message(
                "runs[{index}]: {part} cannot run on {machine}.", index=index, part=run.part, machine=run.machine
            )
    for part in plan.deliveries:
        if part not in parts:
            yield Message('deliveries: there is no part "{part}".', part=part)


def _missing_deliveries(problem: Problem, plan: Plan) -> Iterator[Message]:
    for part in problem.parts:
        if part.id not in plan.deliveries:
            yield Message("deliveries: {part} is missing.", part=part.id)
        elif len(plan.deliveries[part.id]) != len(problem.periods):
            yield Message(
                "deliveries: {part} has {count} numbers, but there are {periods} periods.",
                part=part.id,
                count=len(plan.deliveries[part.id]),
                periods=len(problem.periods),
            )


def _tools(problem: Problem, plan: Plan) -> Iterator[Message]:
    runs = Counter((run.part, run.machine, run.period) for run in plan.runs)
    for (part, machine, period), count in runs.items():
        if count > 1:
            yield Message(
                "{part} runs {count} times on {machine} in {period}, but may run there only once.",
                part=part,
                count=count,
                machine=machine,
                period=period,
            )
    tools = {part.id: part.tools for part in problem.parts}
    for (part, period), count in Counter((part, period) for part, _, period in runs).items():
        if count > tools[part]:
            yield Message(
                "{part} runs on {count} machines in {period}, but its tools allow {tools}.",
                part=part,
                count=count,
                period=period,
                tools=tools[part],
            )


def _machine_hours(problem: Problem, runs: list[TimedRun]) -> Iterator[Message]:
    load: dict[tuple[str, str], float] = defaultdict(float)
    for timed in runs:
        load[timed.run.machine, timed.run.period] += timed.machine_hours
    for machine in problem.machines:
        for period, limit in zip(problem.periods, each_period(machine.hours, len(problem.periods)), strict=True):
            if not within(hours := load[machine.id, period.id], limit):
                yield Message(
                    "{machine} needs {load} h in {period}, {excess} h over its {limit} h.",
                    machine=machine.id,
                    period=period.id,
                    load=hours,
                    excess=hours - limit,
                    limit=limit,
                )


def _crew_hours(problem: Problem, runs: list[TimedRun]) -> Iterator[Message]:
    load: dict[str, float] = defaultdict(float)
    for timed in runs:
        load[timed.run.period] += timed.setup_hours
    for period in problem.periods:
        if period.crew_hours is not None and not within(load[period.id], period.crew_hours):
            yield Message(
                "The setup crew needs {load} h in {period}, {excess} h over its {limit} h.",
                period=period.id,
                load=load[period.id],
                excess=load[period.id] - period.crew_hours,
                limit=period.crew_hours,
            )


def _deliveries(problem: Problem, plan: Plan, stock: dict[str, list[float]]) -> Iterator[Message]:
    for part in problem.parts:
        columns = plan.deliveries[part.id], part.demand_min, part.demand_max or part.demand_min, stock[part.id]
        for period, count, least, most, level in zip(problem.periods, *columns, strict=True):
            place: dict[str, str | float] = {"part": part.id, "period": period.id, "count": count}
            if count < least:
                yield Message(
                    "{part} delivers {count} in {period}, below its minimum of {limit}.", limit=least, **place
                )
            if count > most:
                yield Message("{part} delivers {count} in {period}, above its maximum of {limit}.", limit=most, **place)
            if level < 0:
                yield Message(
                    "By the end of {period}, {part} has delivered {count} more than it had.",
                    part=part.id,
                    period=period.id,
                    count=-level,
                )
