"""Proofs: that no plan beats a bound, or that none exists. The relaxation's heats go to the search as suggestions."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.backends import mip
from solvers.core.base import gap
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.check import check
from solvers.cycle.methods.auto.branching import Branching
from solvers.cycle.methods.auto.layout import order_of_counts, rounded_heats
from solvers.cycle.methods.auto.lines import Lines, plan_and_bound_lines
from solvers.cycle.methods.auto.relaxation import Relaxation, charge_for_parts
from solvers.cycle.methods.auto.required import required_values
from solvers.cycle.methods.auto.sequence_relaxation import sequenced
from solvers.cycle.methods.auto.shared_state import SharedState, Suggestion
from solvers.cycle.methods.auto.tightening import Tightening, limit_loads
from solvers.cycle.methods.auto.warm import WarmStart
from solvers.cycle.methods.common.infeasibility import pins_only
from solvers.cycle.methods.common.relaxing import BOUND_FIRST
from solvers.cycle.methods.models.exact import solve_exactly
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# Sizes of the exact model, in lines times heats: CP-SAT solves the first at once, and may solve the second.
TINY, SMALL = 120, 2500
NARROW_GAP = 0.004  # below this, few sets of heats are left, and HiGHS is the faster at branching
WIDE_GAP = 0.008
LARGE_LINE = 0.3  # of the largest furnace: an all-or-none line above this is too coarse to treat as liquid


class Prover:
    def __init__(self, shared: SharedState, loose: Lines, heat_prices: Floats) -> None:
        self.shared, self.search, self.loose, self.heat_prices = shared, shared.search, loose, heat_prices
        equipment = loose.equipment
        heats = min(equipment.max_heats.sum(), equipment.reactor_heats.sum())
        self.size = int(heats) * max(len(loose.item), loose.alloy_count)
        self.beaten = -math.inf  # the relaxation may lack plans that are worth no more than this

    @property
    def is_urgent(self) -> bool:
        """Whether proofs are more use than searching: the problem is tiny, or still has no plan."""
        return self.size <= TINY or self.search.best is None

    def run(self, stop: Stop, has_own_core: bool = False) -> None:
        """Each step is tighter and slower than the last, and starts only if that one has finished.

        On its own core, branching goes on past `stop` while the gap is wide: a second search would close less of it.
        """
        if self.size <= TINY:
            self._solve_exactly(stop.share(0.7))
        if self.search.best is None and not stop():
            self._decide_pins(stop.share(0.8))
        if stop():
            return
        relaxation = sequenced(self.loose)
        tightening = self._tighten(relaxation, stop.without_iterations())
        if stop.iterations is not None:
            return  # Branching is not repeatable in a given time.
        if tightening is not None:
            branching = Branching(tightening, partial(self._suggest_with_pieces, relaxation))
            whole = self.shared.stop
            longer = replace(whole, cancelled=lambda: whole() or (stop() and self._gap() <= WIDE_GAP))
            until = stop.share(0.2) if self.size <= SMALL else longer if has_own_core else stop
            branching.run(self._objective, NARROW_GAP, until)
            if stop():
                return
            self.beaten = self._objective()
            tightening.close(self.beaten)
        is_large = self.loose.weight_kg * self.loose.quantity > LARGE_LINE * self.loose.sizes_kg.max(initial=0)
        relaxation.model.integer[relaxation.take] = self.loose.all_or_none & is_large
        if self._branch(relaxation, stop):
            relaxation.model.integer[relaxation.take] = True
            charge_for_parts(relaxation, self.loose)
            if self._branch(relaxation, stop.share(0.5) if self.size <= SMALL else stop) and self.size <= SMALL:
                self._solve_exactly(stop)

    def _objective(self) -> float:
        return self.search.objective or 0.0

    def _gap(self) -> float:
        return gap(self._objective(), self.search.bound or 0.0)

    def _tighten(self, relaxation: Relaxation, stop: Stop) -> Tightening | None:
        loose, search, pricing = self.loose, self.search, stop.share(0.5)
        for alloy in np.unique(loose.alloy[loose.required]).tolist():
            if not pricing():
                limit_loads(relaxation, loose, alloy, required_values(loose, alloy, pricing))
        if stop() or (plan := search.best) is None:
            return None
        tightening = Tightening(relaxation, loose, search.prove_bound)
        planned = planned_heats(self.shared.problem, loose, plan)
        tightening.list_sets(self.shared.prices, self.heat_prices, planned, stop)
        tightening.run(self._objective, partial(self._suggest_with_pieces, relaxation), stop)
        return tightening

    def _branch(self, relaxation: Relaxation, stop: Stop) -> bool:
        solution = mip.solve(
            relaxation.model,
            stop,
            options=BOUND_FIRST,
            on_bound=lambda bound: self.search.prove_bound(max(bound, self.beaten)),
            on_solution=partial(self._suggest_with_pieces, relaxation),
        )
        self._note(solution.status)
        return solution.status == "optimal" or self.size <= SMALL

    def _solve_exactly(self, stop: Stop) -> None:
        self._note(solve_exactly(self.shared.problem, self.search, stop, hint=self.search.best, threads=1))

    def _decide_pins(self, stop: Stop) -> None:
        """Find any plan at all, or prove that there is none, with only the pinned and locked items."""
        stop = replace(stop, iterations=None, cancelled=lambda: self.shared.stop() or self.search.best is not None)
        question = pins_only(self.shared.problem)
        pinned = plan_and_bound_lines(question)[1]
        relaxation = sequenced(pinned)
        solution = mip.solve(relaxation.model, stop.share(0.5))
        self._note(solution.status)
        if solution.values is not None:
            self._suggest(relaxation, solution.values, {})
        answer: Search[Plan] = Search(question, check, stop)
        if not stop():
            self._note(solve_exactly(question, answer, stop, threads=1, enough=lambda: answer.best is not None))
        if answer.best is not None:
            self.search.offer(answer.best)

    def _note(self, status: str) -> None:
        if status == "infeasible" and self.search.best is None:
            self.search.prove_infeasible()

    def _suggest(self, relaxation: Relaxation, values: Floats, pieces: dict[int, int]) -> None:
        order = order_of_counts(self.loose.equipment, rounded_heats(self.loose.equipment, values[relaxation.heats]))
        self.shared.suggestions.append(Suggestion(order, pieces))

    def _suggest_with_pieces(self, relaxation: Relaxation, values: Floats) -> None:
        taken = np.floor(values[relaxation.take] + np.where(self.loose.all_or_none, 0.5, 1e-6))
        pieces = taken.astype(np.int64) * relaxation.unit
        self._suggest(relaxation, values, dict(zip(self.loose.item.tolist(), pieces.tolist(), strict=True)))


def planned_heats(problem: Problem, lines: Lines, plan: Plan) -> Ints:
    """[furnace, alloy]: the plan's heats that are not locked."""
    layout, heats = WarmStart(problem, lines, plan).layout, np.zeros(lines.equipment.melts.shape, dtype=np.int64)
    np.add.at(heats, (layout.furnace, layout.alloy), 1)
    return heats
