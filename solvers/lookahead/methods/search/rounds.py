"""From a warm start, pins and locks to a first plan, and then to better ones in ever longer rounds of annealing."""

import math
import time
from collections.abc import Callable

from solvers.core.base import Verdict
from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check as check_cycle
from solvers.cycle.methods.common.infeasibility import pins_only, plain_conflicts, report_infeasible
from solvers.cycle.plan import Heat
from solvers.cycle.plan import Plan as CyclePlan
from solvers.cycle.problem import Problem as CycleProblem
from solvers.lookahead.methods.building import PlanBuilder, plan_of
from solvers.lookahead.methods.search.annealer import Annealer
from solvers.lookahead.plan import CycleHeats, Plan
from solvers.lookahead.problem import Problem

# With nothing changed, a new plan must be this much cheaper, or have fewer late items, to replace the warm start.
MATERIAL_GAIN = 0.01
# In typical heats' costs: what the search pays for each item that enters or leaves the warm start's first cycle.
CHANGE_COST = 0.15
# Moves for each item: in the first round, in a round that starts at the full temperature, and in the longest round.
FIRST_MOVES, HOT_MOVES, MOST_MOVES = 20, 150, 200_000
ROUND_GROWTH = 10
MOVES_PER_ITERATION = 100
PIN_BATCHES = 200
VERDICTS_KEPT = 4
# A check that takes more than this share of the time left is slow.
CHECK_SHARE = 0.1
LEAST_ROUND_SECONDS = 0.15
# Where nothing has changed, the search's own cost of a warm start is this near to its objective.
ROUGHLY = 1e-3
# The pace that a search expects before it has made a round.
MOVES_PER_SECOND = 300_000


class CheckedOnce:
    """A checker that knows its last few verdicts. A search asks about the same heats again with each new header."""

    def __init__(self, checker: Callable[[Problem, Plan], Verdict]) -> None:
        self.checker = checker
        self.known: list[tuple[Problem, list[CycleHeats], Verdict]] = []

    def __call__(self, problem: Problem, plan: Plan) -> Verdict:
        for checked, cycles, verdict in self.known:
            if checked is problem and cycles == plan.cycles:
                return verdict
        verdict = self.checker(problem, plan)
        self.known = [*self.known[-VERDICTS_KEPT + 1 :], (problem, plan.cycles, verdict)]
        return verdict


class Rounds:
    """A `steady` search changes the warm start's first cycle only for a gain that is worth the change.

    Once it has an annealer, `tables` are those of its problem.
    """

    def __init__(self, problem: Problem, search: Search[Plan], steady: bool = True) -> None:
        self.problem, self.search, self.steady = problem, search, steady
        search.checker = CheckedOnce(search.checker)
        self.fewest_late: int | None = None
        self.offer_seconds = 0.0
        # To replace a valid warm start, a plan must reach this objective or have fewer late items than this.
        self._to_beat: tuple[float, int] | None = None
        self._is_offered = False

    def first_plan(self, stop: Stop) -> Annealer | None:
        """Offer a plan that keeps the pins and locks, or tell the search why there is none."""
        if reasons := self._plain_conflicts():
            self.search.prove_infeasible(*reasons)
            return None
        warm, started = self.search.warm_start or Plan(), time.monotonic()
        annealer = self._start_from(warm, None, stop)
        if not annealer.is_valid:
            if (heats := self._heats_for_pins(stop)) is None:
                return None
            annealer = self._start_from(warm, heats, stop)
        # A check takes about as long as the start did. Where that is slow, only the plans that may be kept get one.
        self.offer_seconds = time.monotonic() - started
        is_slow = bool(warm.cycles) and stop.iterations is None and self.offer_seconds >= CHECK_SHARE * stop.remaining
        if is_slow and warm.objective is not None and not math.isclose(warm.objective, annealer.cost, rel_tol=ROUGHLY):
            return annealer
        started = time.monotonic()
        if self.steady and warm.cycles and (verdict := self.search.checker(self.problem, warm)).valid:
            self.search.offer(Plan(cycles=warm.cycles))
            unchanged = warm.objective is not None and math.isclose(warm.objective, verdict.objective, rel_tol=1e-9)
            least_gain = MATERIAL_GAIN * abs(verdict.objective) if unchanged else 1e-4 * annealer.scale
            self._to_beat = verdict.objective - least_gain, int(verdict.figures["late_items"])
        if self._to_beat is None or not is_slow:
            self.offer(annealer)
        self.offer_seconds = time.monotonic() - started
        return annealer

    def run(self, annealer: Annealer, stop: Stop) -> None:
        items = max(10, len(annealer.movable))
        if stop.iterations is not None:
            self._round(annealer, stop, stop.iterations * MOVES_PER_ITERATION)
            return
        if not self._is_offered:
            # One round, even past the limit: else new weights would change no large plan.
            only = Stop(max(stop.remaining, min(self.offer_seconds, LEAST_ROUND_SECONDS)), cancelled=stop.cancelled)
            self._round(annealer, only, MOST_MOVES * items, only.seconds * MOVES_PER_SECOND)
            return
        moves = FIRST_MOVES * items
        while not stop() and moves <= MOST_MOVES * items:
            phase = stop.share(0.1 if moves == FIRST_MOVES * items else 1.0)
            done = self._round(annealer, phase, moves)
            affordable = done * stop.remaining / max(phase.elapsed, 1e-6)
            moves *= ROUND_GROWTH
            if affordable < 3 * moves and not stop():
                # The last round gets more moves than there is time for, so the time limit ends it.
                self._round(annealer, stop.share(1.0), 100 * moves, affordable)
                return

    def offer(self, annealer: Annealer) -> None:
        self._is_offered = True
        plan = plan_of(self.problem, annealer.charges()).model_copy(update={"fewest_late": self.fewest_late})
        if self._to_beat is not None and (verdict := self.search.checker(self.problem, plan)).valid:
            objective, late = self._to_beat
            if verdict.objective > objective and verdict.figures["late_items"] >= late:
                return
        self.search.offer(plan)

    def note_fewest_late(self) -> None:
        if (best := self.search.best) is not None and best.fewest_late != self.fewest_late:
            self.search.offer(best.model_copy(update={"fewest_late": self.fewest_late}))

    def _round(self, annealer: Annealer, stop: Stop, moves: int, expected: float | None = None) -> int:
        """A short round starts cooler, as it could not mend what a high temperature breaks."""
        cost = annealer.cost
        warmth = min(1.0, (moves if expected is None else expected) / (HOT_MOVES * max(1, len(annealer.movable))))
        done = annealer.cool(stop, moves, warmth)
        if annealer.cost < cost or not self._is_offered:
            self.offer(annealer)
        return done

    def _start_from(self, warm: Plan, first: list[Heat] | None, stop: Stop) -> Annealer:
        """`first` takes the place of the warm start's first cycle."""
        builder = PlanBuilder(self.problem)
        self.tables = builder.equipment, builder.table
        cycles = self.problem.cycles if warm.cycles else self.problem.cycles[:1]
        before = [builder.read(warm.heats_of(cycle.id)) for cycle in cycles]
        for charges in (before[0] if first is None else builder.read(first), *before[1:]):
            builder.start()
            builder.repeat(charges)
        annealer = Annealer(builder.equipment, builder.table, builder.cycles, self.search.seed)
        if self.steady and warm.cycles:
            annealer.charge_for_change(before, CHANGE_COST * annealer.scale)
        annealer.open(stop)
        annealer.meet_pins(stop.without_iterations().share(0.3), PIN_BATCHES)
        return annealer

    def _plain_conflicts(self) -> list[Message]:
        locked = {name for heat in self.problem.locked for name, count in heat.items.items() if count}
        firm = [item for item in self.problem.items if item.id in locked or (item.pin == "in" and item.quantity)]
        early = [
            Message(
                "{item} is pinned in or locked, but may not be poured before cycle {first}.",
                item=item.id,
                first=self.problem.cycles[item.earliest].id,
            )
            for item in firm
            if item.earliest
        ]
        return early or (plain_conflicts(self._first_cycle()) if firm or self.problem.locked else [])

    def _first_cycle(self) -> CycleProblem:
        named = {name for heat in self.problem.locked for name in heat.items}
        return self.problem.cycle_problem(
            0, (item for item in self.problem.items if item.id in named or item.pin == "in")
        )

    def _heats_for_pins(self, stop: Stop) -> list[Heat] | None:
        """Where the search cannot fit the pins and locks into the first cycle, the exact model decides."""
        from solvers.cycle.methods.models.exact import solve_exactly  # Seldom needed, and slow to import.

        question, stop = pins_only(self._first_cycle()), stop.without_iterations()
        answer: Search[CyclePlan] = Search(question, check_cycle, stop, threads=self.search.threads)
        if solve_exactly(question, answer, stop, enough=lambda: answer.best is not None) == "infeasible":
            report_infeasible(question, answer)
            self.search.prove_infeasible(*answer.reasons)
        return None if answer.best is None else answer.best.heats
