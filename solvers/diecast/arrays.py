"""A die-casting problem as arrays. Axes run in the order part, machine, period."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.core.base import TOLERANCE
from solvers.diecast.problem import Problem

NO_PART = -1
ROUNDING_HOURS = 1e-9


@dataclass(frozen=True)
class DiecastArrays:
    problem: Problem
    hours: np.ndarray  # machine, period
    crew_hours: np.ndarray  # period; infinite where there is no limit
    mounted: np.ndarray  # machine; NO_PART where nothing can be carried into the first period
    tools: np.ndarray  # part
    initial_stock: np.ndarray  # part
    demand_min: np.ndarray  # part, period
    demand_max: np.ndarray  # part, period
    margin: np.ndarray  # part, period
    holding_cost: np.ndarray  # part, period
    fits: np.ndarray  # part, machine
    piece_hours: np.ndarray  # part, machine
    setup_hours: np.ndarray  # part, machine; the machine's hours, with the ramp-up loss
    setup_crew_hours: np.ndarray  # part, machine
    setup_cost: np.ndarray  # part, machine

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.tools), len(self.mounted), len(self.crew_hours)

    @cached_property
    def most_pieces(self) -> np.ndarray:
        """The largest useful run: what fills the machine's period, or all that can still be delivered."""
        still_wanted = self.demand_max[:, ::-1].cumsum(axis=1)[:, ::-1]
        return np.minimum(self.pieces_in(tolerated(self.hours)), still_wanted[:, None, :])

    @cached_property
    def most_delivered(self) -> np.ndarray:
        """`demand_max`, cut to what could be made, so that a huge figure for "no limit" upsets no solver."""
        makeable = self.initial_stock[:, None] + self.most_pieces.sum(axis=1).cumsum(axis=1)
        return np.maximum(self.demand_min, np.minimum(self.demand_max, makeable))

    def pieces_in(self, hours: np.ndarray) -> np.ndarray:
        """How many whole pieces fit in these hours, by part, machine and period."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            pieces = np.where(self.piece_hours[..., None] > 0, np.floor(hours / self.piece_hours[..., None]), np.inf)
        return np.where(self.fits[..., None] & (hours >= 0), np.minimum(pieces, 1e9), 0.0)


def tolerated(limit: np.ndarray) -> np.ndarray:
    """The most that the checker lets pass. Bounds and proofs must allow this much."""
    return limit + TOLERANCE * np.maximum(1.0, limit)


def arrays_of(problem: Problem) -> DiecastArrays:
    parts, machines, periods = problem.parts, problem.machines, len(problem.periods)
    number = {part.id: index for index, part in enumerate(parts)}
    routes = [[part.machines.get(machine.id) for machine in machines] for part in parts]

    def by_period(rows: Iterable[float | list[float] | list[int]]) -> np.ndarray:
        table = [np.broadcast_to(row, periods) for row in rows]
        return np.array(table, dtype=float).reshape(len(table), periods)

    def by_route(field: str) -> np.ndarray:
        table = [[getattr(route, field) if route else 0.0 for route in row] for row in routes]
        return np.array(table, dtype=float).reshape(len(parts), len(machines))

    tools = np.array([part.tools for part in parts], dtype=np.int64)
    fits = np.array([[route is not None for route in row] for row in routes], dtype=bool)
    fits = fits.reshape(len(parts), len(machines)) & (tools > 0)[:, None]
    mounted = [number.get(machine.mounted or "", NO_PART) if problem.carry_over else NO_PART for machine in machines]
    ramp_loss = np.maximum(0.0, by_route("ramp_hours") - by_route("ramp_pieces") * by_route("hours_per_piece"))
    return DiecastArrays(
        problem=problem,
        hours=by_period(machine.hours for machine in machines),
        crew_hours=np.array([np.inf if period.crew_hours is None else period.crew_hours for period in problem.periods]),
        mounted=np.array([p if p != NO_PART and fits[p, m] else NO_PART for m, p in enumerate(mounted)], np.int64),
        tools=tools,
        initial_stock=np.array([part.initial_stock for part in parts], dtype=float),
        demand_min=by_period(part.demand_min for part in parts),
        demand_max=by_period(part.demand_min if part.demand_max is None else part.demand_max for part in parts),
        margin=by_period(part.margin for part in parts),
        holding_cost=by_period(part.holding_cost for part in parts),
        fits=fits,
        piece_hours=by_route("hours_per_piece"),
        setup_hours=by_route("setup_hours") + ramp_loss,
        setup_crew_hours=by_route("setup_hours"),
        setup_cost=by_route("setup_cost"),
    )
