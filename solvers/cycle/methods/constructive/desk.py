"""Where drafts are started and turned into plans."""

from collections import Counter

import numpy as np

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints, book_arrays, has_cutting_costs, shop_arrays
from solvers.cycle.check import check
from solvers.cycle.methods.constructive.draft import HEATS, POURS, Draft, Ranking, Works, blank_like, restore
from solvers.cycle.methods.constructive.filling import top_up
from solvers.cycle.methods.constructive.melting import complete, outlook
from solvers.cycle.methods.constructive.opening import opening_plan
from solvers.cycle.methods.constructive.prices import operation_charges
from solvers.cycle.methods.constructive.routes import route_lengths
from solvers.cycle.methods.smallest import SMALLEST_WASHED
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

MOST_NEW_HEATS = 2000
MOST_POURS = 1_000_000
MOST_WASHES_TRIED = 20
# Prices from a relaxation run high, since it may pick from every alloy at once.
PRICE_SHARES = (0.0, 0.4, 0.6, 0.75, 0.9, 1.0)


class Desk:
    """Holds the opening that every draft starts from, and offers the search each draft that beats those before it."""

    def __init__(self, problem: Problem, search: Search[Plan], works: Works, opening: Plan) -> None:
        self.problem, self.search, self.works, self.opening = problem, search, works, opening
        self.root = self._opening_draft()
        self.record = -np.inf
        self.washed_moves: list[int] = []  # moves of greedy plans whose washes only later heats paid for

    @classmethod
    def open(cls, problem: Problem, search: Search[Plan], opening: Plan | None = None) -> "Desk | None":
        """`opening` must be a valid plan. Without one, None means that the pins and locks could not be placed."""
        shop, book = shop_arrays(problem), book_arrays(problem)
        largest_kg = (shop.melts * shop.capacity_kg[:, None]).max(axis=0, initial=0.0)
        works = Works(shop, book, route_lengths(shop), largest_kg, has_cutting_costs(book))
        opening = opening or opening_plan(problem, search, shop, book, works.routes)
        if opening is None and search.warm_start is not None and search.checker(problem, search.warm_start).valid:
            opening = search.warm_start
        return None if opening is None else cls(problem, search, works, opening)

    def best_first(self, worth: Floats) -> Ints:
        """The items by worth per kilogram."""
        return np.argsort(-worth / np.maximum(self.works.book.weight_kg, 1e-9), kind="stable")

    def rankings(self, worth: Floats) -> list[Ranking]:
        """One that cuts a line wherever the part pays, and before it, if cuts cost anything, one that waits."""
        book, order = self.works.book, self.best_first(worth)
        order = order[np.argsort(book.alloy[order], kind="stable")]
        starts = np.searchsorted(book.alloy[order], np.arange(len(self.problem.alloys) + 1))
        taste, ways = np.ones(self.works.shop.melts.shape), (True, False) if self.works.pays_for_cuts else (False,)
        return [Ranking(order, starts, worth, taste, keeps_whole) for keeps_whole in ways]

    def priced_ranking(self) -> Ranking:
        """Items net of operation prices, at the level of prices that gives the best greedy plan."""
        charges = operation_charges(self.works.shop, self.works.book)
        rankings = [each for share in PRICE_SHARES for each in self.rankings(self.works.book.value - share * charges)]
        return max(rankings, key=self.draft_greedily)

    def start(self, ranking: Ranking) -> Draft:
        """The opening, with the room in its heats used."""
        draft = blank_like(self.root)
        restore(draft, self.root)
        top_up(self.works, ranking, draft, 0)
        return draft

    def draft_greedily(self, ranking: Ranking) -> float:
        draft = self.start(ranking)
        complete(self.works, ranking, draft)
        self.offer(draft)
        while washed := self._past_a_wash(ranking, draft):
            draft = washed
            self.offer(draft)
        return draft.value[0]

    def _past_a_wash(self, ranking: Ranking, draft: Draft) -> Draft | None:
        """A better completion of a finished draft, through washes that no single heat could pay for."""
        shop, trial = self.works.shop, blank_like(draft)
        is_washed = self.works.routes[np.arange(len(draft.loads)), draft.last_alloy] > 1
        gain = (draft.loads - shop.heat_cost[:, None]) * is_washed
        for move in np.argsort(-gain, axis=None, kind="stable")[: min((gain > 0).sum(), MOST_WASHES_TRIED)].tolist():
            furnace, alloy = divmod(move, len(self.problem.alloys))
            if outlook(self.works, ranking, draft, trial, furnace, alloy) and trial.value[0] > draft.value[0]:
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
        problem, shop, book = self.problem, self.works.shop, self.works.book
        draft = self._empty_draft()
        furnaces = {furnace.id: number for number, furnace in enumerate(problem.furnaces)}
        items = {item.id: number for number, item in enumerate(problem.items)}
        locks = {name: [lock for lock in problem.locked if lock.furnace == name] for name in furnaces}
        for number, heat in enumerate(self.opening.heats):
            furnace, alloy = furnaces[heat.furnace], problem.alloys.index(heat.alloy)
            draft.heat_furnace[number], draft.heat_alloy[number], draft.last_alloy[furnace] = furnace, alloy, alloy
            draft.furnace_heats[furnace] += 1
            draft.reactor_heats[shop.reactor[furnace]] += 1
            if locks[heat.furnace] and heat.pours_the_same_as(locks[heat.furnace][0]):
                locks[heat.furnace].pop(0)
                continue
            poured = np.array([items[name] for name in heat.items], dtype=np.int64)
            pieces = np.array(list(heat.items.values()), dtype=np.int64)
            draft.left[poured] -= pieces
            draft.room_min[:] -= pieces @ book.minutes[poured]
            draft.heat_room_kg[number] = max(0.0, shop.capacity_kg[furnace] - pieces @ book.weight_kg[poured])
        draft.counts[HEATS] = len(self.opening.heats)
        return draft

    def _empty_draft(self) -> Draft:
        shop, book = self.works.shop, self.works.book
        heats = min(int(shop.reactor_heats.sum()), len(self.opening.heats) + MOST_NEW_HEATS)
        pours = heats + 1 + min(int(np.minimum(book.quantity, 2 * heats).sum()), MOST_POURS)
        return Draft(
            counts=np.zeros(3, dtype=np.int64),
            value=np.zeros(1),
            left=book.quantity.copy(),
            room_min=book.limit_min.copy(),
            last_alloy=shop.last_alloy.copy(),
            furnace_heats=np.zeros_like(shop.max_heats),
            reactor_heats=np.zeros_like(shop.reactor_heats),
            heat_furnace=np.zeros(heats, dtype=np.int64),
            heat_alloy=np.zeros(heats, dtype=np.int64),
            heat_room_kg=np.full(heats, -1.0),
            pours=np.zeros((pours, 3), dtype=np.int64),
            moves=np.zeros(heats, dtype=np.int64),
            trial_min=np.zeros_like(book.limit_min),
            loads=np.zeros(shop.melts.shape),
        )


def offer_quick_plan(problem: Problem, search: Search[Plan], opening: Plan | None = None) -> None:
    """The best of a few greedy plans, the plain one among them: a start for CP-SAT."""
    if desk := Desk.open(problem, search, opening):
        desk.priced_ranking()


def rehearsal(options: object = None) -> tuple[Problem, Search[Plan]]:
    """The smallest solve that calls a method's kernels, to have them loaded before the clock starts."""
    return SMALLEST_WASHED, Search(SMALLEST_WASHED, check, Stop(float("inf")), options=options)
