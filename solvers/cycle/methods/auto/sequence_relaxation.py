"""The relaxation with the order of heats: each furnace walks through the alloys, along pairs that are allowed.

Alloys that forbid the same successors form a family. A step that earns no economy passes through its family's hub,
which takes far fewer variables than one for each pair. Loops detached from the walk are cut off where they would pay
most; any that remain only loosen the bound.
"""

from itertools import combinations

import numpy as np

from solvers.backends.mip import Model
from solvers.cycle.arrays import Flags, Ints
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.relaxation import Relaxation, pooled
from solvers.cycle.methods.common.relaxing import economic_loops

MOST_FAMILIES_COMBINED = 4
LARGEST_MULTIPLIER = 10_000


def sequenced(lines: Lines) -> Relaxation:
    relaxation = pooled(lines)
    equipment, model = lines.equipment, relaxation.model
    model.cost[relaxation.heats] = -equipment.heat_cost[:, None]
    model.offset = lines.fixed_value - equipment.heat_cost[equipment.lock_furnace].sum()
    used = relaxation.used = model.variables(equipment.melts.shape, upper=equipment.melts, integer=True)
    for furnace in range(len(equipment.reactor)):
        _Walk(model, lines, furnace, relaxation.heats[furnace], used[furnace]).add_rules()
    return relaxation


class _Walk:
    def __init__(self, model: Model, lines: Lines, furnace: int, heats: Ints, used: Ints) -> None:
        equipment = lines.equipment
        self.model, self.heats, self.used = model, heats, used
        self.most_heats = equipment.max_heats[furnace]
        self.locks = np.bincount(equipment.lock_alloy[equipment.lock_furnace == furnace], minlength=len(heats))
        # The last row stands for a clean furnace, which is where NONE points.
        allowed = np.vstack([~equipment.forbidden, np.ones(len(heats), dtype=bool)]) & equipment.melts[furnace]
        successors, family = np.unique(allowed, axis=0, return_inverse=True)
        self.family, self.start = family.ravel()[:-1], family.ravel()[equipment.last_alloy[furnace]]
        self.family_count = len(successors)
        self.economic = (
            equipment.economic & allowed[:-1] & equipment.melts[furnace][:, None] & (equipment.economy[furnace] > 0)
        )
        self.before, self.after = np.nonzero(self.economic)
        self.hub, self.entered = np.nonzero(successors)
        self.economic_steps = model.variables(len(self.before), cost=equipment.economy[furnace])
        self.plain_steps = model.variables(len(self.hub))

    def add_rules(self) -> None:
        self._count_steps()
        self._mark_used()
        self._enter_economic_loops()
        self._enter_families()

    def _count_steps(self) -> None:
        """Each heat is entered once and left at most once. The walk begins at the last alloy's hub."""
        model = self.model
        entering = model.rows(len(self.heats), lower=self.locks, upper=self.locks)
        model.add(entering, self.heats, -1.0)
        model.add(entering[self.after], self.economic_steps)
        model.add(entering[self.entered], self.plain_steps)
        leaving = model.rows(len(self.heats), upper=self.locks)
        model.add(leaving, self.heats, -1.0)
        model.add(leaving[self.before], self.economic_steps)
        locks = np.bincount(self.family, self.locks, self.family_count)
        hubs = model.rows(self.family_count, upper=locks + (np.arange(self.family_count) == self.start))
        model.add(hubs[self.family], self.heats, -1.0)
        model.add(hubs[self.family[self.before]], self.economic_steps)
        model.add(hubs[self.hub], self.plain_steps)

    def _mark_used(self) -> None:
        rows = self.model.rows(len(self.heats), upper=self.locks)
        self.model.add(rows, self.used)
        self.model.add(rows, self.heats, -1.0)
        if self.most_heats <= LARGEST_MULTIPLIER:
            rows = self.model.rows(len(self.heats), upper=-self.locks)
            self.model.add(rows, self.heats)
            self.model.add(rows, self.used, -float(self.most_heats))

    def _enter_economic_loops(self) -> None:
        """Alloys that can follow each other with economy must still be entered from outside."""
        for inside in economic_loops(self.economic):
            from_outside = self.economic_steps[inside[self.after] & ~inside[self.before]]
            self._require_entry(inside, np.concatenate([from_outside, self.plain_steps[inside[self.entered]]]))

    def _enter_families(self) -> None:
        """So must any set of families that leaves out the one where the walk begins."""
        others = [family for family in np.unique(self.family) if family != self.start]
        counts = range(1, len(others) + 1) if len(others) <= MOST_FAMILIES_COMBINED else (1, len(others))
        for families in (group for count in counts for group in combinations(others, count)):
            inside = np.isin(self.family, families)
            economic = self.economic_steps[inside[self.after] & ~inside[self.before]]
            plain = self.plain_steps[inside[self.entered] & ~np.isin(self.hub, families)]
            self._require_entry(inside, np.concatenate([economic, plain]))

    def _require_entry(self, inside: Flags, steps: Ints) -> None:
        entries = self.model.variables(1)
        self.model.row(np.append(steps, entries), np.append(np.ones(len(steps)), -1.0), lower=0.0)
        rows = self.model.rows(int(inside.sum()), upper=0.0)
        self.model.add(rows, self.used[inside])
        self.model.add(rows, entries, -1.0)
