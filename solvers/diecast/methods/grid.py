"""The mounting that the annealer edits. A cell is one machine in one period."""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import RngState, randrange, step
from solvers.diecast.arrays import NO_PART, ROUNDING_HOURS
from solvers.diecast.methods.flows import Flows
from solvers.diecast.methods.simplex import Network, set_bounds
from solvers.diecast.schedule import Mounting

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
TOTALS = np.dtype(
    [
        *[(name, np.float64) for name in ("setup_cost", "best_cost")],
        *[(name, np.int64) for name in ("carry_over", "edited", "changes")],
    ]
)


class MountingGrid(NamedTuple):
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
    totals: np.ndarray


def new_grid(flows: Flows, mounting: Mounting) -> MountingGrid:
    arrays = flows.arrays
    routes = np.zeros(arrays.fits.T.shape, ROUTE)
    cells = np.zeros(arrays.hours.shape, CELL)
    taken = {"setup_hours": arrays.setup_hours, "crew_hours": arrays.setup_crew_hours, "setup_cost": arrays.setup_cost}
    for name, by_route in taken.items():
        routes[name] = by_route.T
        cells[name] = (mounting.setups * by_route[..., None]).sum(axis=0)
    routes["first_arc"] = flows.run_arcs[:, :, 0].T
    cells["hours"], cells["idle_arc"] = arrays.hours, flows.idle_arcs
    cells["carried"], cells["runs"] = mounting.carried, mounting.runs.sum(axis=0)
    return MountingGrid(
        runs=np.ascontiguousarray([mounting.runs.transpose(1, 2, 0)] * 3),
        cells=np.stack([cells] * 3),
        routes=routes,
        most_pieces=arrays.most_pieces[arrays.fits].ravel(),
        crew_hours=arrays.crew_hours,
        machines=np.array(list(zip(arrays.mounted, arrays.fits.sum(axis=0), strict=True)), MACHINE),
        parts=np.array(list(zip(arrays.tools, arrays.fits.sum(axis=1), strict=True)), PART),
        parts_of=np.ascontiguousarray(np.argsort(~arrays.fits.T, kind="stable")),
        machines_of=np.ascontiguousarray(np.argsort(~arrays.fits, kind="stable")),
        edited=np.zeros((cells.size, 2), np.int64),
        totals=np.array([(cells["setup_cost"].sum(), np.inf, arrays.problem.carry_over, 0, 0)], TOTALS),
    )


def mounting_of(grid: MountingGrid, state: int) -> Mounting:
    return Mounting(grid.runs[state].transpose(2, 0, 1).copy(), grid.cells[state]["carried"].copy())


@step
def note_edit(grid: MountingGrid, machine: int, period: int) -> None:
    cell, totals = grid.cells[NOW, machine, period], grid.totals[0]
    if not cell.edited:
        cell.edited = 1
        grid.edited[totals.edited, 0], grid.edited[totals.edited, 1] = machine, period
        totals.edited += 1


@step
def set_run(grid: MountingGrid, part: int, machine: int, period: int, running: bool) -> None:
    if grid.runs[NOW, machine, period, part] != running:
        grid.runs[NOW, machine, period, part] = running
        grid.cells[NOW, machine, period].runs += 1 if running else -1
        note_edit(grid, machine, period)


@step
def free_a_tool(grid: MountingGrid, rng: RngState, part: int, wanted_on: int, period: int) -> None:
    """If all the part's tools are on other machines in the period, take one off."""
    used, chosen = 0, wanted_on
    for place in range(grid.parts[part].machines):
        machine = grid.machines_of[part, place]
        if machine != wanted_on and grid.runs[NOW, machine, period, part]:
            used += 1
            if randrange(rng, used) == 0:
                chosen = machine
    if used >= grid.parts[part].tools:
        set_run(grid, part, chosen, period, False)


@step
def _can_carry(grid: MountingGrid, part: int, machine: int, period: int) -> bool:
    """Whether the part can pass into this period, given what passes into the periods on either side."""
    runs, cells = grid.runs, grid.cells
    if not runs[NOW, machine, period, part]:
        return False
    # A tool that passes both into a period and out of it must have been alone there.
    last = period + 1 == cells.shape[2]
    if not last and cells[NOW, machine, period + 1].carried == part and cells[NOW, machine, period].runs > 1:
        return False
    if period == 0:
        return grid.machines[machine].mounted == part
    before = cells[NOW, machine, period - 1]
    return runs[NOW, machine, period - 1, part] and (before.carried != part or before.runs == 1)


@step
def _any_to_carry(grid: MountingGrid, rng: RngState, machine: int, period: int) -> int:
    found, chosen = 0, NO_PART
    for place in range(grid.machines[machine].parts):
        part = grid.parts_of[machine, place]
        if _can_carry(grid, part, machine, period):
            found += 1
            if randrange(rng, found) == 0:
                chosen = part
    return chosen


@step
def carry_tools(grid: MountingGrid, rng: RngState) -> None:
    """Around the edited cells, drop each carry-over that no longer holds, and then add any that can."""
    edited = grid.totals[0].edited
    for adding in range(2):
        for place in range(edited):
            machine, edited_period = grid.edited[place, 0], grid.edited[place, 1]
            flip = randrange(rng, 2)
            for side in range(2):
                period = edited_period + (side ^ flip)
                if period == grid.cells.shape[2]:
                    continue
                cell = grid.cells[NOW, machine, period]
                if adding and cell.carried == NO_PART:
                    cell.carried = _any_to_carry(grid, rng, machine, period)
                elif not adding and cell.carried != NO_PART and not _can_carry(grid, cell.carried, machine, period):
                    cell.carried = NO_PART
                if cell.carried != grid.cells[KEPT, machine, period].carried:
                    note_edit(grid, machine, period)


@step
def total_setups(grid: MountingGrid) -> float:
    """Total the setups of the edited cells. Returns the rise in their cost: infinite if they break a limit."""
    rise = 0.0
    for place in range(grid.totals[0].edited):
        machine, period = grid.edited[place, 0], grid.edited[place, 1]
        cell = grid.cells[NOW, machine, period]
        hours = crew_hours = cost = 0.0
        for part in range(len(grid.parts)):
            if grid.runs[NOW, machine, period, part] and part != cell.carried:
                route = grid.routes[machine, part]
                hours, crew_hours, cost = (
                    hours + route.setup_hours,
                    crew_hours + route.crew_hours,
                    cost + route.setup_cost,
                )
        if hours > cell.hours + ROUNDING_HOURS:
            return np.inf
        rise += cost - cell.setup_cost
        cell.setup_hours, cell.crew_hours, cell.setup_cost = hours, crew_hours, cost
    return rise if _crew_copes(grid) else np.inf


@step
def _crew_copes(grid: MountingGrid) -> bool:
    for place in range(grid.totals[0].edited):
        machine, period = grid.edited[place, 0], grid.edited[place, 1]
        if grid.cells[NOW, machine, period].crew_hours > grid.cells[KEPT, machine, period].crew_hours:
            hours = 0.0
            for other in range(len(grid.machines)):
                hours += grid.cells[NOW, other, period].crew_hours
            if hours > grid.crew_hours[period] + ROUNDING_HOURS:
                return False
    return True


@step
def update_network(grid: MountingGrid, net: Network) -> None:
    """Open and close the arcs of the edited runs, and set aside the hours of their setups."""
    for place in range(grid.totals[0].edited):
        machine, period = grid.edited[place, 0], grid.edited[place, 1]
        for part in range(len(grid.parts)):
            running = grid.runs[NOW, machine, period, part]
            if running != grid.runs[KEPT, machine, period, part]:
                arc = grid.routes[machine, part].first_arc + period
                set_bounds(net, arc, 0.0, grid.most_pieces[arc] if running else 0.0)
        cell = grid.cells[NOW, machine, period]
        set_bounds(net, cell.idle_arc, min(cell.setup_hours, cell.hours), net.arcs[cell.idle_arc].upper)


@step
def copy_cell(grid: MountingGrid, machine: int, period: int, source: int, target: int) -> None:
    grid.cells[target, machine, period] = grid.cells[source, machine, period]
    for part in range(len(grid.parts)):
        grid.runs[target, machine, period, part] = grid.runs[source, machine, period, part]


@step
def keep_or_undo_edits(grid: MountingGrid, keep: bool) -> None:
    for place in range(grid.totals[0].edited):
        machine, period = grid.edited[place, 0], grid.edited[place, 1]
        grid.cells[NOW, machine, period].edited = 0
        copy_cell(grid, machine, period, NOW if keep else KEPT, KEPT if keep else NOW)
    grid.totals[0].edited = 0
