"""A plan as arrays, with conversions to and from a plan file."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from solvers.core.search import Search
from solvers.diecast.arrays import NO_PART, ROUNDING_HOURS, DiecastArrays
from solvers.diecast.plan import Plan, Run
from solvers.diecast.problem import Problem


@dataclass(frozen=True)
class Mounting:
    """Which tools are on which machines: the hard part of a plan, from which its quantities follow."""

    runs: np.ndarray  # part, machine, period: whether the part runs
    carried: np.ndarray  # machine, period: the part that runs first with no setup, or NO_PART

    @classmethod
    def bare(cls, arrays: DiecastArrays) -> "Mounting":
        return cls(np.zeros(arrays.shape, dtype=bool), np.full(arrays.shape[1:], NO_PART, dtype=np.int64))

    @property
    def setups(self) -> np.ndarray:
        return self.runs & (self.carried != np.arange(len(self.runs))[:, None, None])


@dataclass(frozen=True)
class Schedule:
    """A mounting with whole pieces. It is a plan if no delivery falls short of `demand_min`."""

    mounting: Mounting
    pieces: np.ndarray  # part, machine, period
    deliveries: np.ndarray  # part, period

    def shortfall(self, arrays: DiecastArrays) -> np.ndarray:
        return np.maximum(0.0, arrays.demand_min - self.deliveries)

    def objective(self, arrays: DiecastArrays) -> float:
        stock = arrays.initial_stock[:, None] + (self.pieces.sum(axis=1) - self.deliveries).cumsum(axis=1)
        setup_cost = (self.mounting.setups.sum(axis=2) * arrays.setup_cost).sum()
        return float((arrays.margin * self.deliveries - arrays.holding_cost * stock).sum() - setup_cost)


def offer(search: Search[Plan], arrays: DiecastArrays, schedule: Schedule) -> bool:
    """Offer the schedule if it is a plan: it may fall short, or a solver's tolerance may have let a limit slip."""
    if schedule.shortfall(arrays).any():
        return False
    plan = write_plan(arrays, schedule)
    if valid := search.checker(arrays.problem, plan).valid:
        search.offer(plan)
    return valid


def solve_if_empty(problem: Problem, search: Search[Plan]) -> bool:
    """If the problem has no parts or no periods, offer its only plan and return True."""
    if problem.parts and problem.periods:
        return False
    search.offer(Plan(deliveries={part.id: [] for part in problem.parts}))
    search.prove_bound(0.0)
    return True


def write_plan(arrays: DiecastArrays, schedule: Schedule) -> Plan:
    problem = arrays.problem
    orders = {m: _running_orders(schedule, m) for m in range(len(problem.machines))}
    runs = [
        Run(machine=machine.id, period=period.id, part=problem.parts[p].id, quantity=int(schedule.pieces[p, m, t]))
        for (t, period), (m, machine) in product(enumerate(problem.periods), enumerate(problem.machines))
        for p in orders[m][t]
    ]
    deliveries = schedule.deliveries.astype(np.int64).tolist()
    return Plan(runs=runs, deliveries={part.id: row for part, row in zip(problem.parts, deliveries, strict=True)})


def _running_orders(schedule: Schedule, machine: int) -> list[list[int]]:
    """Each period's parts in running order, less the empty runs that hand no tool on to the next period."""
    runs, carried = schedule.mounting.runs[:, machine], schedule.mounting.carried[machine]
    orders = []
    last = NO_PART
    for period in reversed(range(len(carried))):
        first = int(carried[period])
        parts = [
            p for p in np.flatnonzero(runs[:, period]).tolist() if schedule.pieces[p, machine, period] or p == last
        ]
        orders.append(sorted(parts, key=[(p != first, p == last) for p in range(len(runs))].__getitem__))
        last = first if first in parts else NO_PART
    return orders[::-1]


def read_mounting(arrays: DiecastArrays, plan: Plan) -> Mounting:
    """What still applies of a plan that may have been made for other data."""
    problem = arrays.problem
    part_number = {part.id: index for index, part in enumerate(problem.parts)}
    machine_number = {machine.id: index for index, machine in enumerate(problem.machines)}
    period_number = {period.id: index for index, period in enumerate(problem.periods)}
    mounting = Mounting.bare(arrays)
    first, last = mounting.carried.copy(), mounting.carried.copy()
    for run in plan.runs:
        p, m, t = part_number.get(run.part), machine_number.get(run.machine), period_number.get(run.period)
        if p is not None and m is not None and t is not None and arrays.fits[p, m] and not mounting.runs[p, m, t]:
            mounting.runs[p, m, t] = True
            last[m, t] = p
            if first[m, t] == NO_PART:
                first[m, t] = p
    if problem.carry_over:
        before = np.column_stack([arrays.mounted, last])[:, :-1]
        mounting.carried[:] = np.where(first == before, first, NO_PART)
    return within_limits(arrays, mounting)


def within_limits(arrays: DiecastArrays, rough: Mounting) -> Mounting:
    """The mounting less the carry-overs and runs that break a rule."""
    mounting = Mounting(rough.runs.copy(), rough.carried.copy())
    for period in range(arrays.shape[2]):
        if period:
            carried, before = mounting.carried[:, period], mounting.runs[:, :, period - 1]
            interrupted = (carried == mounting.carried[:, period - 1]) & (before.sum(axis=0) > 1)
            carried[interrupted | ~before[carried, np.arange(len(carried))]] = NO_PART
        _drop_excess_runs(arrays, mounting, period)
    return mounting


def _drop_excess_runs(arrays: DiecastArrays, mounting: Mounting, period: int) -> None:
    """Keep the period's carried tools first, and then its setups, while tools, hours and crew last."""
    runs, carried = mounting.runs[:, :, period], mounting.carried[:, period]
    tools, hours, crew_hours = arrays.tools.copy(), arrays.hours[:, period].copy(), arrays.crew_hours[period]
    for part, machine in sorted(np.argwhere(runs).tolist(), key=lambda run: carried[run[1]] != run[0]):
        needs_setup = carried[machine] != part
        setup, crew = (
            needs_setup * arrays.setup_hours[part, machine],
            needs_setup * arrays.setup_crew_hours[part, machine],
        )
        if tools[part] and setup <= hours[machine] + ROUNDING_HOURS and crew <= crew_hours + ROUNDING_HOURS:
            tools[part] -= 1
            hours[machine] -= setup
            crew_hours -= crew
        else:
            runs[part, machine] = False
            if not needs_setup:
                carried[machine] = NO_PART
