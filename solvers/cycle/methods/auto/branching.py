"""Branch on heavy lines and on counts of heats, and price whole heats anew in each branch.

A row that was priced for half of a heavy line says little about the plans that pour all of it. HiGHS branches faster,
but keeps the rows that it is given.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.backends import mip
from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats
from solvers.cycle.methods.auto.tightening import Tightening

MOST_SOLVES = 500  # each adds rows, and so slows the next
BRANCH_GAP, DIVE_GAP = 0.002, 0.003  # what new sets of heats may still gain when a solve ends
NEARLY_HIGHEST = 0.0005  # a branch whose bound is within this share of the highest gets new rows
DIVING_SHARE, LONGEST_DIVE = 0.2, 20
LIGHT = 0.2  # of the largest furnace: a dive leaves a smaller part of a line to the search

# The least and the most of some amounts. An amount is what is taken of a line, or an alloy's heats in a furnace.
Limits = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class Branch:
    bound: float
    limits: Limits = field(default_factory=dict)
    basis: tuple[bytes, bytes] | None = None
    has_own_rows: bool = False

    def __lt__(self, other: "Branch") -> bool:
        return self.bound > other.bound


class Branching:
    """A branch may pass its limits at a high cost, so that its model has a solution whichever sets are listed."""

    def __init__(self, tightening: Tightening, on_solution: Callable[[Floats], object]) -> None:
        self.tightening, self.model, self.on_solution = tightening, tightening.model, on_solution
        self.lines, relaxation = tightening.lines, tightening.relaxation
        self.amounts = np.append(relaxation.take, relaxation.heats)
        heat_kg = self.lines.equipment.capacity_kg.repeat(self.lines.alloy_count)
        self.unit_kg = np.append(self.lines.weight_kg * relaxation.unit, heat_kg)
        self.least, self.most = self.model.lower[self.amounts], self.model.upper[self.amounts]
        self.rows: dict[int, int] = {}  # by amount
        self.penalty = abs(tightening.bound)
        self.solves, self.diving_solves = 0, 0

    def run(self, objective: Callable[[], float], gap: float, stop: Stop) -> None:
        """Report bounds until one is within the share `gap` of the best plan. The model then holds every plan again."""
        tightening = self.tightening
        solution, bound = tightening.solution, tightening.bound
        if not tightening.alloys or solution.basis is None:
            return
        waiting = [Branch(bound, basis=solution.basis)]
        while self.solves < MOST_SOLVES and waiting[0].bound > objective() + gap * abs(objective()):
            branch = heapq.heappop(waiting)
            parts = self._divide(branch, waiting[0].bound if waiting else -math.inf, objective(), stop)
            if parts is None:
                break
            for part in parts:
                heapq.heappush(waiting, part)
            tightening.on_bound(max(waiting[0].bound, objective()))
        self._enter({})
        tightening.solution, tightening.bound = solution, bound
        if self.solves:
            tightening.solve(stop, OPTIMAL_GAP)

    def _divide(self, branch: Branch, next_bound: float, objective: float, stop: Stop) -> list[Branch] | None:
        """The branches that take this one's place, or None if the bound can be lowered no further."""
        tightening = self.tightening
        tightening.solution = mip.Solution(basis=branch.basis)
        if (values := self._solve(branch.limits, BRANCH_GAP, stop)) is None:
            return None
        solved = replace(branch, bound=min(branch.bound, tightening.bound), basis=tightening.solution.basis)
        if solved.bound <= objective:
            return [solved]
        if not branch.has_own_rows and solved.bound >= next_bound - NEARLY_HIGHEST * abs(solved.bound):
            tightening.add_rows(objective, stop)
            if self.diving_solves <= DIVING_SHARE * self.solves:
                self._dive(branch.limits, values, stop)
            return [replace(solved, has_own_rows=True)]
        if not (part_kg := self._part_kg(values, branch.limits)).any():
            return [solved] if solved.bound < next_bound else None
        halves = self._halves(branch.limits, values, int(part_kg.argmax()))
        return [Branch(solved.bound, limits, solved.basis) for limits in halves]

    def _dive(self, limits: Limits, values: Floats, stop: Stop) -> None:
        """Round one amount after another, to give the search whole heats that suit the heavy lines."""
        is_line = np.arange(len(self.amounts)) < len(self.lines.item)
        for _ in range(LONGEST_DIVE):
            part_kg = self._part_kg(values, limits)
            part_kg[is_line & (part_kg <= LIGHT * self.lines.sizes_kg.max())] = 0.0
            if not part_kg.any():
                break
            limits = self._halves(limits, values, int(part_kg.argmax()))[0]
            self.diving_solves += 1
            if (rounded := self._solve(limits, DIVE_GAP, stop)) is None:
                return
            values = rounded
        self.on_solution(values)

    def _part_kg(self, values: Floats, limits: Limits) -> Floats:
        """By amount, the metal between it and the nearest whole number."""
        amounts = values[self.amounts].clip(*self._range(limits))
        parts = np.abs(amounts - np.rint(amounts))
        return np.where(parts > 1e-5, parts * self.unit_kg, 0.0)

    def _halves(self, limits: Limits, values: Floats, amount: int) -> list[Limits]:
        """With the amount rounded each way, the nearer first."""
        least, most = limits.get(amount, (self.least[amount], self.most[amount]))
        below, part = divmod(float(values[self.amounts[amount]]), 1.0)
        halves = [limits | {amount: (least, below)}, limits | {amount: (below + 1, most)}]
        return halves if part < 0.5 else halves[::-1]

    def _range(self, limits: Limits) -> tuple[Floats, Floats]:
        least, most = self.least.copy(), self.most.copy()
        for amount, limit in limits.items():
            least[amount], most[amount] = limit
        return least, most

    def _solve(self, limits: Limits, gap: float, stop: Stop) -> Floats | None:
        self._enter(limits)
        self.solves += 1
        return self.tightening.solution.values if self.tightening.solve(stop, gap) else None

    def _enter(self, limits: Limits) -> None:
        model, rows, count = self.model, list(self.rows.values()), len(self.lines.item)
        model.row_lower[rows], model.row_upper[rows] = self.least[list(self.rows)], self.most[list(self.rows)]
        for amount, limit in limits.items():
            if amount not in self.rows:
                beyond = model.variables(2, cost=-self.penalty)
                self.rows[amount] = model.row(np.append(self.amounts[amount], beyond), [1.0, 1.0, -1.0])
            model.row_lower[self.rows[amount]], model.row_upper[self.rows[amount]] = limit
        least, most = self._range(limits)
        self.tightening.is_in_branch = bool(limits)
        self.tightening.is_in, self.tightening.is_out = (least >= self.most)[:count], (most == 0)[:count]
