"""Starts drafts from the opening heats, and turns finished drafts into plans."""

from collections import Counter

import numpy as np

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints, equipment_arrays, has_cutting_costs, item_arrays
from solvers.cycle.check import check
from solvers.cycle.methods.common.smallest import SMALLEST_WASHED
from solvers.cycle.methods.constructive.draft import HEATS, POURS, Draft, ProblemArrays, Ranking, blank_like, restore
from solvers.cycle.methods.constructive.filling import top_up
from solvers.cycle.methods.constructive.melting import complete, complete_after
from solvers.cycle.methods.constructive.opening import opening_plan
from solvers.cycle.methods.constructive.prices import operation_charges
from solvers.cycle.methods.constructive.routes import route_lengths
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

MOST_NEW_HEATS = 2000
MOST_POURS = 1_000_000
MOST_WASHES_TRIED = 20
# Prices from a relaxation run high, since it may pick from every alloy at once.
PRICE_SHARES = (0.0, 0.4, 0.6, 0.75, 0.9, 1.0)


class PlanBuilder:
    """Holds the opening that every draft starts from, and offers the search each draft that beats those before it."""

    def __init__(self, problem: Problem, search: Search[Plan], arrays: ProblemArrays, opening: Plan) -> None:
        self.problem, self.search, self.arrays, self.opening = problem, search, arrays, opening
        self.root = self._opening_draft()
        self.record = -np.inf
        self.washed_moves: list[int] = []  # moves of greedy plans whose washes only later heats paid for

    @classmethod
    def open(cls, problem: Problem, search: Search[Plan], opening: Plan | None = None) -> "PlanBuilder | None":
        """`opening` must be a valid plan. Without one, None means that the pins and locks could not be placed."""
        equipment, items = equipment_arrays(problem), item_arrays(problem)
        largest_kg = (equipment.melts * equipment.capacity_kg[:, None]).max(axis=0, initial=0.0)
        arrays = ProblemArrays(equipment, items, route_lengths(equipment), largest_kg, has_cutting_costs(items))
        opening = opening or opening_plan(problem, search, equipment, items, arrays.routes)
        if opening is None and search.warm_start is not None and search.checker(problem, search.warm_start).valid:
            opening = search.warm_start
        return None if opening is None else cls(problem, search, arrays, opening)

    def best_first(self, worth: Floats) -> Ints:
        """The items by worth per kilogram."""
        return np.argsort(-worth / np.maximum(self.arrays.items.weight_kg, 1e-9), kind="stable")

    def rankings(self, worth: Floats) -> list[Ranking]:
        """One that cuts a line wherever the part pays, and before it, if cuts cost anything, one that waits."""
        items, order = self.arrays.items, self.best_first(worth)
        order = order[np.argsort(items.alloy[order], kind="stable")]
        starts = np.searchsorted(items.alloy[order], np.arange(len(self.problem.alloys) + 1))
        bias, ways = (
            np.ones(self.arrays.equipment.melts.shape),
            (True, False) if self.arrays.pays_for_cuts else (False,),
        )
        return [Ranking(order, starts, worth, bias, keeps_whole) for keeps_whole in ways]

    def priced_ranking(self) -> Ranking:
        """Items net of operation prices, at the level of prices that gives the best greedy plan."""
        charges = operation_charges(self.arrays.equipment, self.arrays.items)
        rankings = [each for share in PRICE_SHARES for each in self.rankings(self.arrays.items.value - share * charges)]
        return max(rankings, key=self.draft_greedily)

    def start(self, ranking: Ranking) -> Draft:
        """The opening, with the room in its heats used."""
        draft = blank_like(self.root)
        restore(draft, self.root)
        top_up(self.arrays, ranking, draft, 0)
        return draft

    def draft_greedily(self, ranking: Ranking) -> float:
        draft = self.start(ranking)
        complete(self.arrays, ranking, draft)
        self.offer(draft)
        while washed := self._past_a_wash(ranking, draft):
            draft = washed
            self.offer(draft)
        return draft.value[0]

    def _past_a_wash(self, ranking: Ranking, draft: Draft) -> Draft | None:
        """A better completion of a finished draft, through washes that no single heat could pay for."""
        equipment, trial = self.arrays.equipment, blank_like(draft)
        is_washed = self.arrays.routes[np.arange(len(draft.heat_worth)), draft.last_alloy] > 1
        gain = (draft.heat_worth - equipment.heat_cost[:, None]) * is_washed
        for move in np.argsort(-gain, axis=None, kind="stable")[: min((gain > 0).sum(), MOST_WASHES_TRIED)].tolist():
            furnace, alloy = divmod(move, len(self.problem.alloys))
            if complete_after(self.arrays, ranking, draft, trial, furnace, alloy) and trial.value[0] > draft.value[0]:
                self.washed_moves.append(move)
                return trial
        return None

    def offer(self, draft: Draft) -> None:
        if draft.value[0] > self.record:
            self.record = draft.value[0]
            self.search.offer(self._plan(draft))

    def _plan(self, draft: Draft) -> Plan:
        problem = self.problem
        loads = [Counter(heat.items) for heat in self.opening.heats]
        loads += [Counter() for _ in range(len(loads), draft.counts[HEATS])]
        for heat, item, pieces in draft.pours[: draft.counts[POURS]].tolist():
            loads[heat][problem.items[item].id] += pieces
        heats = sorted(zip(draft.heat_furnace, draft.heat_alloy, loads, strict=False), key=lambda heat: heat[0])
        return Plan(
            heats=[
                Heat(furnace=problem.furnaces[furnace].id, alloy=problem.alloys[alloy], items=dict(load))
                for furnace, alloy, load in heats
            ]
        )

    def _opening_draft(self) -> Draft:
        problem, equipment, items = self.problem, self.arrays.equipment, self.arrays.items
        draft = self._empty_draft()
        furnaces = {furnace.id: number for number, furnace in enumerate(problem.furnaces)}
        item_numbers = {item.id: number for number, item in enumerate(problem.items)}
        locks = problem.locks_of(self.opening.heats)
        for number, heat in enumerate(self.opening.heats):
            furnace, alloy = furnaces[heat.furnace], problem.alloys.index(heat.alloy)
            draft.heat_furnace[number], draft.heat_alloy[number], draft.last_alloy[furnace] = furnace, alloy, alloy
            draft.furnace_heats[furnace] += 1
            draft.reactor_heats[equipment.reactor[furnace]] += 1
            if locks[number] is not None:
                continue
            poured = np.array([item_numbers[name] for name in heat.items], dtype=np.int64)
            pieces = np.array(list(heat.items.values()), dtype=np.int64)
            draft.left[poured] -= pieces
            draft.room_min[:] -= items.minutes.of_rows(poured).column_sums(pieces)
            draft.heat_room_kg[number] = max(0.0, equipment.capacity_kg[furnace] - pieces @ items.weight_kg[poured])
        draft.counts[HEATS] = len(self.opening.heats)
        return draft

    def _empty_draft(self) -> Draft:
        equipment, items = self.arrays.equipment, self.arrays.items
        heats = min(int(equipment.reactor_heats.sum()), len(self.opening.heats) + MOST_NEW_HEATS)
        pours = heats + 1 + min(int(np.minimum(items.quantity, 2 * heats).sum()), MOST_POURS)
        return Draft(
            counts=np.zeros(3, dtype=np.int64),
            value=np.zeros(1),
            left=items.quantity.copy(),
            room_min=items.limit_min.copy(),
            last_alloy=equipment.last_alloy.copy(),
            furnace_heats=np.zeros_like(equipment.max_heats),
            reactor_heats=np.zeros_like(equipment.reactor_heats),
            heat_furnace=np.zeros(heats, dtype=np.int64),
            heat_alloy=np.zeros(heats, dtype=np.int64),
            heat_room_kg=np.full(heats, -1.0),
            pours=np.zeros((pours, 3), dtype=np.int64),
            moves=np.zeros(heats, dtype=np.int64),
            trial_min=np.zeros_like(items.limit_min),
            heat_worth=np.zeros(equipment.melts.shape),
        )


def offer_quick_plan(problem: Problem, search: Search[Plan], opening: Plan | None = None) -> None:
    """The best of a few greedy plans, the plain one among them: a start for CP-SAT."""
    if builder := PlanBuilder.open(problem, search, opening):
        builder.priced_ranking()


def smallest_solve(options: object = None) -> tuple[Problem, Search[Plan]]:
    """The smallest solve that calls a method's kernels, to have them loaded before the clock starts."""
    return SMALLEST_WASHED, Search(SMALLEST_WASHED, check, Stop(float("inf")), options=options)
