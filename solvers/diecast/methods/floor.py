"""The mounting that the annealer edits. A cell is one machine in one period."""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import Dice, below, step
from solvers.diecast.methods.flows import Flows
from solvers.diecast.methods.schedule import Mounting
from solvers.diecast.methods.simplex import Network, set_bounds
from solvers.diecast.methods.tables import NO_PART, ROUNDING_HOURS

NOW, KEPT, BEST = range(3)

ROUTE = np.dtype(
    [
        *[(name, np.float64) for name in ("setup_hours", "crew_hours", "setup_cost")],
        ("first_arc", np.int64),  # of its run in the first period; negative if the part does not fit the machine
    ]
)
CELL = np.dtype(
    [
        *[(name, np.float64) for name in ("hours", "setup_hours", "crew_hours", "setup_cost")],
        *[(name, np.int64) for name in ("carried", "runs", "idle_arc", "edited")],
    ]
)
MACHINE = np.dtype([("mounted", np.int64), ("parts", np.int64)])
PART = np.dtype([("tools", np.int64), ("machines", np.int64)])
LEDGER = np.dtype(
    [
        *[(name, np.float64) for name in ("setup_cost", "best_cost")],
        *[(name, np.int64) for name in ("carry_over", "edited", "orders")],
    ]
)


class Floor(NamedTuple):
    runs: np.ndarray  # NOW, KEPT or BEST; machine, period, part
    cells: np.ndarray  # NOW, KEPT or BEST; machine, period
    routes: np.ndarray  # machine, part
    most_pieces: np.ndarray  # by arc
    crew_hours: np.ndarray
    machines: np.ndarray
    parts: np.ndarray
    parts_of: np.ndarray  # each machine's row starts with the parts that fit it
    machines_of: np.ndarray
    edited: np.ndarray  # the machine and period of each edited cell
    ledger: np.ndarray


def lay_out(flows: Flows, mounting: Mounting) -> Floor:
    tables = flows.tables
    routes = np.zeros(tables.fits.T.shape, ROUTE)
    cells = np.zeros(tables.hours.shape, CELL)
    taken = {"setup_hours": tables.setup_hours, "crew_hours": tables.setup_crew_hours, "setup_cost": tables.setup_cost}
    for name, by_route in taken.items():
        routes[name] = by_route.T
        cells[name] = (mounting.setups * by_route[..., None]).sum(axis=0)
    routes["first_arc"] = flows.run_arcs[:, :, 0].T
    cells["hours"], cells["idle_arc"] = tables.hours, flows.idle_arcs
    cells["carried"], cells["runs"] = mounting.carried, mounting.runs.sum(axis=0)
    return Floor(
        runs=np.ascontiguousarray([mounting.runs.transpose(1, 2, 0)] * 3),
        cells=np.stack([cells] * 3),
        routes=routes,
        most_pieces=tables.most_pieces[tables.fits].ravel(),
        crew_hours=tables.crew_hours,
        machines=np.array(list(zip(tables.mounted, tables.fits.sum(axis=0), strict=True)), MACHINE),
        parts=np.array(list(zip(tables.tools, tables.fits.sum(axis=1), strict=True)), PART),
        parts_of=np.ascontiguousarray(np.argsort(~tables.fits.T, kind="stable")),
        machines_of=np.ascontiguousarray(np.argsort(~tables.fits, kind="stable")),
        edited=np.zeros((cells.size, 2), np.int64),
        ledger=np.array([(cells["setup_cost"].sum(), np.inf, tables.problem.carry_over, 0, 0)], LEDGER),
    )


def mounting_of(floor: Floor, state: int) -> Mounting:
    return Mounting(floor.runs[state].transpose(2, 0, 1).copy(), floor.cells[state]["carried"].copy())


@step
def note_edit(floor: Floor, machine: int, period: int) -> None:
    cell, ledger = floor.cells[NOW, machine, period], floor.ledger[0]
    if not cell.edited:
        cell.edited = 1
        floor.edited[ledger.edited, 0], floor.edited[ledger.edited, 1] = machine, period
        ledger.edited += 1


@step
def set_run(floor: Floor, part: int, machine: int, period: int, running: bool) -> None:
    if floor.runs[NOW, machine, period, part] != running:
        floor.runs[NOW, machine, period, part] = running
        floor.cells[NOW, machine, period].runs += 1 if running else -1
        note_edit(floor, machine, period)


@step
def free_a_tool(floor: Floor, dice: Dice, part: int, wanted_on: int, period: int) -> None:
    """If all the part's tools are on other machines in the period, take one off."""
    used, chosen = 0, wanted_on
    for place in range(floor.parts[part].machines):
        machine = floor.machines_of[part, place]
        if machine != wanted_on and floor.runs[NOW, machine, period, part]:
            used += 1
            if below(dice, used) == 0:
                chosen = machine
    if used >= floor.parts[part].tools:
        set_run(floor, part, chosen, period, False)


@step
def _can_carry(floor: Floor, part: int, machine: int, period: int) -> bool:
    """Whether the part can pass into this period, given what passes into the periods on either side."""
    runs, cells = floor.runs, floor.cells
    if not runs[NOW, machine, period, part]:
        return False
    # A tool that passes both into a period and out of it must have been alone there.
    last = period + 1 == cells.shape[2]
    if not last and cells[NOW, machine, period + 1].carried == part and cells[NOW, machine, period].runs > 1:
        return False
    if period == 0:
        return floor.machines[machine].mounted == part
    before = cells[NOW, machine, period - 1]
    return runs[NOW, machine, period - 1, part] and (before.carried != part or before.runs == 1)


@step
def _any_to_carry(floor: Floor, dice: Dice, machine: int, period: int) -> int:
    found, chosen = 0, NO_PART
    for place in range(floor.machines[machine].parts):
        part = floor.parts_of[machine, place]
        if _can_carry(floor, part, machine, period):
            found += 1
            if below(dice, found) == 0:
                chosen = part
    return chosen


@step
def carry_tools(floor: Floor, dice: Dice) -> None:
    """Around the edited cells, drop each carry-over that no longer holds, and then add any that can."""
    edited = floor.ledger[0].edited
    for adding in range(2):
        for place in range(edited):
            machine, edited_period = floor.edited[place, 0], floor.edited[place, 1]
            flip = below(dice, 2)
            for side in range(2):
                period = edited_period + (side ^ flip)
                if period == floor.cells.shape[2]:
                    continue
                cell = floor.cells[NOW, machine, period]
                if adding and cell.carried == NO_PART:
                    cell.carried = _any_to_carry(floor, dice, machine, period)
                elif not adding and cell.carried != NO_PART and not _can_carry(floor, cell.carried, machine, period):
                    cell.carried = NO_PART
                if cell.carried != floor.cells[KEPT, machine, period].carried:
                    note_edit(floor, machine, period)


@step
def total_setups(floor: Floor) -> float:
    """Total the setups of the edited cells. Returns the rise in their cost: infinite if they break a limit."""
    rise = 0.0
    for place in range(floor.ledger[0].edited):
        machine, period = floor.edited[place, 0], floor.edited[place, 1]
        cell = floor.cells[NOW, machine, period]
        hours = crew_hours = cost = 0.0
        for part in range(len(floor.parts)):
            if floor.runs[NOW, machine, period, part] and part != cell.carried:
                route = floor.routes[machine, part]
                hours, crew_hours, cost = (
                    hours + route.setup_hours,
                    crew_hours + route.crew_hours,
                    cost + route.setup_cost,
                )
        if hours > cell.hours + ROUNDING_HOURS:
            return np.inf
        rise += cost - cell.setup_cost
        cell.setup_hours, cell.crew_hours, cell.setup_cost = hours, crew_hours, cost
    return rise if _crew_copes(floor) else np.inf


@step
def _crew_copes(floor: Floor) -> bool:
    for place in range(floor.ledger[0].edited):
        machine, period = floor.edited[place, 0], floor.edited[place, 1]
        if floor.cells[NOW, machine, period].crew_hours > floor.cells[KEPT, machine, period].crew_hours:
            hours = 0.0
            for other in range(len(floor.machines)):
                hours += floor.cells[NOW, other, period].crew_hours
            if hours > floor.crew_hours[period] + ROUNDING_HOURS:
                return False
    return True


@step
def update_network(floor: Floor, net: Network) -> None:
    """Open and close the arcs of the edited runs, and set aside the hours of their setups."""
    for place in range(floor.ledger[0].edited):
        machine, period = floor.edited[place, 0], floor.edited[place, 1]
        for part in range(len(floor.parts)):
            running = floor.runs[NOW, machine, period, part]
            if running != floor.runs[KEPT, machine, period, part]:
                arc = floor.routes[machine, part].first_arc + period
                set_bounds(net, arc, 0.0, floor.most_pieces[arc] if running else 0.0)
        cell = floor.cells[NOW, machine, period]
        set_bounds(net, cell.idle_arc, min(cell.setup_hours, cell.hours), net.arcs[cell.idle_arc].upper)


@step
def copy_cell(floor: Floor, machine: int, period: int, source: int, target: int) -> None:
    floor.cells[target, machine, period] = floor.cells[source, machine, period]
    for part in range(len(floor.parts)):
        floor.runs[target, machine, period, part] = floor.runs[source, machine, period, part]


@step
def settle_edits(floor: Floor, keep: bool) -> None:
    for place in range(floor.ledger[0].edited):
        machine, period = floor.edited[place, 0], floor.edited[place, 1]
        floor.cells[NOW, machine, period].edited = 0
        copy_cell(floor, machine, period, NOW if keep else KEPT, KEPT if keep else NOW)
    floor.ledger[0].edited = 0
