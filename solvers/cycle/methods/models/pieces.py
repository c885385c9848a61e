"""How many pieces of each item a cycle pours, whichever heats they go in."""

from collections import Counter

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from solvers.backends.cpsat import Values, set_hint
from solvers.cycle.arrays import Ints, locked_heats, locked_pieces
from solvers.cycle.methods.models.rounding import Grid, most_pieces
from solvers.cycle.methods.models.slots import Sequences, Slot, SlotModel
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


class PieceModel(SlotModel):
    """`poured` counts locked pieces too. A subclass says how the others fit into the slots."""

    def __init__(self, problem: Problem, given: Sequences | None = None, generous: bool = True) -> None:
        super().__init__(problem, given)
        self.generous = generous
        self.complete &= generous
        self.numbers = {item.id: number for number, item in enumerate(problem.items)}
        in_locks = locked_pieces(problem)
        self.locked: list[int] = [in_locks[item.id] for item in problem.items]
        capacities_kg = [furnace.capacity_kg for furnace in problem.furnaces]
        grid = Grid.fitting(self.items.weight_kg, max(capacities_kg, default=0.0), generous)
        self.weight: list[int] = grid.amounts(self.items.weight_kg).tolist()
        self.capacity = [grid.limit(capacity_kg) for capacity_kg in capacities_kg]
        self.per_heat = [most_pieces(self.items.weight_kg, each, self.items.quantity) for each in capacities_kg]
        self.most_poured = self._most_poured()
        self.poured = [self.cp.new_int_var(0, most, "") for most in self.most_poured.tolist()]
        self._taken_whole: dict[int, IntVar] = {}
        self._honour_pins()
        self._pour_all_or_none()
        self._stay_within_operations()
        self._earn_values()
        self.locked_heats = locked_heats(problem)
        self.started: dict[int, IntVar] = {}  # these three are by item, for those that pay for being cut
        self.splits: dict[int, IntVar] = {}
        self._in_part: dict[int, IntVar] = {}
        for number in np.flatnonzero((self.items.split_cost + self.items.partial_cost) * self.most_poured).tolist():
            self._pay_for_cuts(number)

    def hint(self, plan: Plan) -> None:
        """Start the search from a valid plan, if the model has room for its heats."""
        values = np.zeros(len(self.cp.proto.variables), dtype=np.int64)
        if (placed := self.hint_slots(plan.heats, values)) is None:
            return
        for heat in plan.heats:
            for item, pieces in heat.items.items():
                values[self.poured[self.numbers[item]].index] += pieces
        for item_number, taken in self._taken_whole.items():
            values[taken.index] = values[self.poured[item_number].index] > 0
        self._hint_cuts(plan, values)
        self._hint_loads(placed, values)
        set_hint(self.cp, values)

    def _hint_cuts(self, plan: Plan, values: Values) -> None:
        heats = Counter(self.numbers[item] for heat in plan.heats for item, pieces in heat.items.items() if pieces)
        for number, started in self.started.items():
            values[started.index] = heats[number] > 0
        for number, splits in self.splits.items():
            values[splits.index] = max(heats[number] - 1, 0)
        for number, in_part in self._in_part.items():
            values[in_part.index] = 0 < values[self.poured[number].index] < self.problem.items[number].quantity

    def _hint_loads(self, placed: list[tuple[Slot, Heat]], values: Values) -> None:
        """For a subclass that has variables for each heat's pieces."""

    def _most_poured(self) -> Ints:
        most = np.array(self.locked, dtype=np.int64)
        for row, pieces in zip(self.rows, self.per_heat, strict=True):
            most += len(row) * pieces
        most = np.minimum(most, np.array([item.quantity for item in self.problem.items], dtype=np.int64))
        users = self.items.minutes.transposed()
        for column, limit in enumerate(self.problem.minute_limits()):
            needing, minutes = users.cells(column)
            most[needing] = most_pieces(minutes, limit.minutes, most[needing])
        return most

    def _honour_pins(self) -> None:
        for item, poured in zip(self.problem.items, self.poured, strict=True):
            if item.pin is not None:
                self.cp.add(poured == (item.quantity if item.pin == "in" else 0))

    def _pour_all_or_none(self) -> None:
        for number, item in enumerate(self.problem.items):
            if item.all_or_none and item.quantity > 1:
                taken = self._taken_whole[number] = self.cp.new_bool_var("")
                self.cp.add(self.poured[number] == item.quantity * taken)

    def _stay_within_operations(self) -> None:
        users = self.items.minutes.transposed()
        for column, limit in enumerate(self.problem.minute_limits()):
            needing, minutes = users.cells(column)
            if len(needing):
                grid, poured = Grid.fitting(minutes, limit.minutes, self.generous), [self.poured[n] for n in needing]
                self.cp.add(
                    LinearExpr.weighted_sum(poured, grid.amounts(minutes).tolist()) <= grid.limit(limit.minutes)
                )

    def _earn_values(self) -> None:
        for item, poured, most in zip(self.problem.items, self.poured, self.most_poured.tolist(), strict=True):
            self.earn(poured, item.value, most)

    def _pay_for_cuts(self, number: int) -> None:
        """Only the splits that the largest furnace would need are counted here. A subclass may count them all."""
        item, poured = self.problem.items[number], self.poured[number]
        started = self.started[number] = self._taken_whole[number] if item.all_or_none else self.cp.new_bool_var("")
        self.cp.add(started <= poured)
        self.cp.add(poured <= int(self.most_poured[number]) * started)
        if self.items.partial_cost[number]:
            in_part = self._in_part[number] = self.cp.new_bool_var("")
            self.cp.add(poured >= item.quantity * (started - in_part))
            self.earn(in_part, -item.partial_cost)
        if self.items.split_cost[number]:
            most = min(int(self.most_poured[number]), sum(map(len, self.rows)))
            splits = self.splits[number] = self.cp.new_int_var(0, most, "")
            per_heat = max([1, *(int(pieces[number]) for pieces in self.per_heat)])
            self.cp.add(poured - self.locked[number] <= per_heat * (started + splits - self.locked_heats[item.id]))
            self.earn(splits, -item.split_cost, most)
