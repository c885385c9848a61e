"""Tighten the relaxation with whole heats and whole pieces, in rounds of its linear program."""

import math
from collections.abc import Callable

import numpy as np

from solvers.backends import mip
from solvers.core.base import OPTIMAL_GAP
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.heat_sets import AlloySets, Pools, best_of, every_set, rounded_down
from solvers.cycle.methods.auto.lines import Lines, kg_ahead
from solvers.cycle.methods.auto.relaxation import Relaxation, tie_lines_to_heats
from solvers.heats.knapsack import best_loads, new_knapsack
from solvers.heats.mix import Melt, Mix

FIRST_SETS, MOST_SETS = 20, 100  # for an alloy: at first, and for HiGHS to branch on
NEW_SETS, NEW_SETS_IN_BRANCH = 10, 3  # for an alloy, in each round
MOST_ROUNDS, NEARLY_SOLVED = 8, 0.005
PRICE_STEPS = 15
MIXED_LINES, MIXED_HEATS, MIX_BATCHES, MIX_SLACK = 150, 2.0, 2, 2e-4


class Tightening:
    """Until it is closed, the model lacks sets of heats, and only the bounds that this class reports are proved.

    Its rows hold for every plan, even those that it adds in a branch.
    """

    def __init__(self, relaxation: Relaxation, lines: Lines, on_bound: Callable[[float], object]) -> None:
        self.relaxation, self.model, self.lines, self.on_bound = relaxation, relaxation.model, lines, on_bound
        self.alloys: list[AlloySets] = []
        self.planned: list[Ints] = []  # by alloy, a plan's set, which keeps the model feasible
        self.is_in_branch = False
        self.is_in, self.is_out = lines.required, np.zeros(len(lines.item), dtype=bool)  # what the branch has decided
        self.solution, self.bound = mip.Solution(), math.inf

    def list_sets(self, prices: Floats, heat_price: Floats, planned: Ints, stop: Stop) -> None:
        """Begin with the sets that look best at these prices, and with a plan's, by [furnace, alloy]."""
        lines, equipment = self.lines, self.lines.equipment
        if not equipment.melts.size or (sets := every_set(equipment)) is None:
            tie_lines_to_heats(self.relaxation, lines, prices)
            return
        pools, value = Pools(sets, equipment.capacity_kg), self._values(prices) * self.relaxation.unit
        cost = (pools.sets * heat_price + pools.is_used * equipment.economy / 2).sum(axis=1)
        at_most_one = np.flatnonzero(sets.sum(axis=1) <= 1)
        for alloy in range(lines.alloy_count):
            if stop():
                return
            own = AlloySets(self.relaxation, lines, pools, alloy)
            own.add_valuation(value[own.line])
            gains = np.where(own.is_open, own.liquid_limit(value[own.line])[pools.of_set] - cost, -np.inf)
            self.planned.append(np.flatnonzero((sets == planned[:, alloy]).all(axis=1)))
            own.add_sets(np.concatenate([best_of(gains, -np.inf, FIRST_SETS), self.planned[-1], at_most_one]))
            self.alloys.append(own)

    def run(self, objective: Callable[[], float], on_solution: Callable[[Floats], object], stop: Stop) -> None:
        """Add rows while they bring the bound much nearer to the best plan's `objective`."""
        lowest = math.inf
        for _ in range(MOST_ROUNDS):
            if not self.solve(stop, NEARLY_SOLVED) or self.solution.values is None:
                return
            on_solution(self.solution.values)
            optimum = self.solution.bound or 0.0
            if lowest - optimum < 0.02 * (optimum - objective()):
                break
            lowest = optimum
            self.add_rows(objective(), stop)
        self.solve(stop, OPTIMAL_GAP)

    def solve(self, stop: Stop, gap: float) -> bool:
        """Solve the linear model until new sets could gain only this share. Returns whether it got that far."""
        while True:
            solution = mip.solve(self.model, stop, relax=True, restart=self.solution)
            if solution.duals is None or solution.bound is None:
                return False
            gains = [own.gains(solution.duals, 0.0, 4 * NEW_SETS) for own in self.alloys]
            self.solution, self.bound = solution, solution.bound + sum(max(each.max(), 0.0) for each in gains)
            if not self.is_in_branch:
                self.on_bound(self.bound)
            listed, least = len(self.model.cost), max(1e-7 * abs(self.bound), 0.1 * max(map(np.max, gains), default=0))
            for own, each in zip(self.alloys, gains, strict=True):
                own.add_sets(best_of(each, least, NEW_SETS_IN_BRANCH if self.is_in_branch else NEW_SETS))
            if len(self.model.cost) == listed or self.bound - solution.bound <= gap * abs(self.bound):
                return True

    def add_rows(self, objective: float, stop: Stop) -> None:
        """Cut off the latest solution where whole pieces could not earn as much. `objective` is a plan's."""
        relaxation, values, duals = self.relaxation, self.solution.values, self.solution.duals
        if values is None or duals is None:
            return
        values = np.pad(values, (0, len(self.model.cost) - len(values)))
        prices = np.maximum(duals[relaxation.minute_rows], 0.0)
        cap_cost = self.lines.caps.needs.row_sums(np.maximum(duals[relaxation.cap_rows], 0.0))
        self._price_heats(self._values(prices) - cap_cost, values, stop)
        if self.alloys and (len(prices) or cap_cost.any()) and not stop():
            prices = self._better_prices(prices, cap_cost, values, self.bound - objective, stop)
            value = (self._values(prices) - cap_cost) * relaxation.unit
            for own in self.alloys:
                if values[own.heats].any() or not self.is_in_branch:
                    own.add_valuation(value[own.line])

    def close(self, objective: float) -> None:
        """Make the model hold every plan that beats this objective: with its sets, where those are few."""
        duals = np.zeros(len(self.model.row_lower)) if self.solution.duals is None else self.solution.duals
        for own, planned in zip(self.alloys, self.planned, strict=True):
            gains = own.gains(duals, objective - self.bound, 3 * MOST_SETS)
            bounds = self.bound + np.maximum(gains - max(gains.max(), 0.0), -1e300)
            kept = np.flatnonzero(own.is_open & (bounds > objective))
            if len(kept) <= MOST_SETS:
                own.keep_only(np.append(kept, planned))
            else:
                own.replace_by_row(duals, float(gains.max()))

    def _values(self, prices: Floats) -> Floats:
        """By line, a piece's value net of its minutes. One that must be poured is worth more per kg than any other."""
        lines = self.lines
        value = lines.value - np.einsum("il,l->i", lines.minutes, prices)
        is_heavy = lines.weight_kg > 1e-3 * lines.sizes_kg.max(initial=0.0)
        per_kg = (value[is_heavy] / lines.weight_kg[is_heavy]).max(initial=0.0) or 1.0
        return np.where(self.is_in, 2 * per_kg * lines.weight_kg, value * ~self.is_out)

    def _better_prices(self, prices: Floats, cap_cost: Floats, values: Floats, gap: float, stop: Stop) -> Floats:
        """Subgradient steps towards the prices at which whole pieces earn least in the solution's sets of heats."""
        lines, unit = self.lines, self.relaxation.unit
        shares = [(own, np.flatnonzero(values[own.taken] > 1e-6)) for own in self.alloys if len(own.line)]
        limit_min, best, lowest = np.maximum(lines.limit_min, 1e-9), prices, math.inf
        for step in range(PRICE_STEPS):
            value = np.where(self.is_in, 1e3, 1.0) * (self._values(prices) - cap_cost) * unit
            total, taken = float((prices * limit_min).sum()), np.zeros(len(unit))
            for own, used in shares:
                loads = own.whole_limit(value[own.line], own.pools.of_set[own.listed[used]])[1]
                taken[own.line] = np.einsum("s,si->i", values[own.taken[used]], loads)
            total += float((taken * value)[~self.is_in].sum())
            if total < lowest:
                best, lowest = prices, total
            overload = np.einsum("i,il->l", taken * unit, lines.minutes) / limit_min - 1
            overload[(prices == 0) & (overload < 0)] = 0.0
            if stop() or not overload.any():
                break
            size = 0.5 * 0.9**step * (total - lowest + gap) / (overload**2).sum()
            prices = np.maximum(prices + size * overload / limit_min, 0.0)
        return best

    def _price_heats(self, value: Floats, values: Floats, stop: Stop) -> None:
        """For each alloy, price the loads of the solution's heats, rounded."""
        lines, capacity_kg = self.lines, self.lines.equipment.capacity_kg
        heats = np.rint(values[self.relaxation.heats]).astype(np.int64)
        line = np.lexsort((-value / np.maximum(lines.weight_kg, 1e-9), lines.alloy))
        line = line[value[line] > 0]
        alloy = lines.alloy[line]
        is_near = kg_ahead(alloy, (lines.weight_kg * lines.quantity)[line]) < MIXED_HEATS * (capacity_kg @ heats)[alloy]
        is_near |= values[self.relaxation.take[line]] > 0
        for number in np.flatnonzero(heats.any(axis=0)).tolist():
            if stop():
                return
            own, piece_value = line[alloy == number], np.zeros(len(value))
            mixed = own[np.sort(np.argsort(~is_near[alloy == number], kind="stable")[:MIXED_LINES])]
            if len(mixed):
                sorts = np.tile(value[mixed], (len(capacity_kg), 1)), capacity_kg, 0 * capacity_kg, heats[:, number]
                mix = Mix(Melt(lines.weight_kg[mixed], lines.quantity[mixed], *sorts), MIX_SLACK)
                mix.solve(mix.room, stop, batches=MIX_BATCHES)
                piece_value[own] = value[own]
                piece_value[mixed] -= mix.prices
                limit_loads(self.relaxation, lines, number, piece_value, values)


def limit_loads(relaxation: Relaxation, lines: Lines, alloy: int, value: Floats, values: Floats | None = None) -> None:
    """Whatever its pieces are valued at, an alloy pours no more than the best load for each of its heats.

    Given a solution's `values`, the row is added only if it nearly cuts that off.
    """
    line = np.flatnonzero((lines.alloy == alloy) & (value > 0))
    sack = new_knapsack(lines.weight_kg[line], lines.quantity[line])
    best = best_loads(sack, value[line], lines.equipment.capacity_kg, 1e-5)[0]
    variables = np.append(relaxation.take[line], relaxation.heats[:, alloy])
    amounts = np.append(value[line] * relaxation.unit[line], -best)
    if best.any() and (values is None or amounts @ values[variables] > -0.01 * best.max()):
        relaxation.model.row(variables, rounded_down(amounts / best.max()), upper=0.0)
