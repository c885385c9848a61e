"""Two models that choose heats without loading them: each alloy's heats form one pool of capacity."""

import math

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from solvers.cycle.arrays import Flags
from solvers.cycle.methods.common.cutting import least_cutting_costs
from solvers.cycle.methods.models.pieces import PieceModel
from solvers.cycle.methods.models.slots import SlotModel
from solvers.cycle.problem import Problem

# The metal of one alloy is counted in this many parts.
PARTS = 100_000


class PooledModel(PieceModel):
    """A relaxation of the exact model, so its bound holds for every plan."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._keep_locked_pieces()
        for alloy in range(len(problem.alloys)):
            self._pool_capacity(alloy)
        self.maximise_earnings()

    def _keep_locked_pieces(self) -> None:
        for poured, locked in zip(self.poured, self.locked, strict=True):
            if locked:
                self.cp.add(poured >= locked)

    def _pool_capacity(self, alloy: int) -> None:
        """Pieces too heavy for the smaller furnaces count against the larger ones alone."""
        sizes = sorted(set(self.capacity))
        of_alloy = np.flatnonzero(self.items.alloy == alloy).tolist()
        heats = self.heats_of(alloy)
        for smaller in [-1, *sizes[:-1]]:
            items = [item for item in of_alloy if self.weight[item] > smaller]
            weight = [self.weight[item] * (self.poured[item] - self.locked[item]) for item in items]
            capacity = [self.capacity[each] * count for each, count in heats.items() if self.capacity[each] > smaller]
            self.cp.add(LinearExpr.sum(weight) <= LinearExpr.sum(capacity))


class AlloyModel(SlotModel):
    """Values a heat at its alloy's average value per kg. It knows no single piece, and bounds nothing."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.complete = False
        items = self.items
        largest_kg = self.equipment.capacity_kg.max(initial=0.0)
        self.value = items.value - np.minimum(*least_cutting_costs(items, largest_kg, items.quantity))
        wanted = (items.quantity > 0) & (items.weight_kg <= largest_kg) & ((self.value > 0) | items.required)
        for alloy in range(len(problem.alloys)):
            self._melt_what_is_ordered(alloy, wanted & (items.alloy == alloy))
            self._make_room_for_pins(alloy, items.required & (items.alloy == alloy))
        self.maximise_earnings()

    def _melt_what_is_ordered(self, alloy: int, items: Flags) -> None:
        """Capacity beyond the weight on order earns nothing."""
        ordered_kg = (self.items.weight_kg * self.items.quantity)[items].sum()
        value = (self.value[items] * self.items.quantity[items]).sum()
        melted = self.cp.new_int_var(0, PARTS, "")
        self.cp.add(melted <= self._capacity_in_parts(alloy, ordered_kg, heaviest_kg=0.0))
        self.earn(melted, value / PARTS, PARTS)

    def _make_room_for_pins(self, alloy: int, items: Flags) -> None:
        weight_kg = self.items.weight_kg
        for size_kg in [-1.0, *np.unique(self.equipment.capacity_kg)[:-1]]:
            if (heavier := items & (weight_kg > size_kg)).any():
                needed_kg = (weight_kg * self.items.quantity)[heavier].sum()
                self.cp.add(self._capacity_in_parts(alloy, needed_kg, weight_kg[heavier].min()) >= PARTS)

    def _capacity_in_parts(self, alloy: int, whole_kg: float, heaviest_kg: float) -> LinearExpr:
        """How much of `whole_kg` the alloy's heats could melt, counting only furnaces that hold `heaviest_kg`."""
        sizes_kg = self.equipment.capacity_kg.tolist()
        parts = [PARTS if size_kg >= whole_kg else math.ceil(PARTS * size_kg / whole_kg) for size_kg in sizes_kg]
        heats = self.heats_of(alloy).items()
        return LinearExpr.sum([parts[furnace] * count for furnace, count in heats if sizes_kg[furnace] >= heaviest_kg])
