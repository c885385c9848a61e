"""The default method for a look-ahead: annealing finds the plan, and relaxations prove how good it is."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.heats import mix
from solvers.lookahead.methods.search.annealer import Annealer
from solvers.lookahead.methods.search.rounds import Rounds
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem
from solvers.lookahead.proofs.bound import prove_bound
from solvers.lookahead.proofs.fewest_late import fewest_late
from solvers.lookahead.proofs.shares import shares_of
from solvers.lookahead.tables import tables_of

# Of the time: for the proof of the fewest late items and, on one core, for the search.
FEWEST_LATE_SHARE, SEARCH_SHARE = 0.25, 0.65
SHORTEST_PROOF_SECONDS = 0.05
# A larger book gets no proof once its time is up, as even the shortest would keep its plan waiting.
MOST_ITEMS_PAST_LIMIT = 5000


@cache
def prepare() -> None:
    """Compile or load every kernel, on the smallest problem."""
    problem = Problem.model_validate(
        {
            "kind": "lookahead",
            "version": 1,
            "alloys": ["A"],
            "reactors": [{"id": "R", "max_heats": 1}],
            "furnaces": [{"id": "F", "reactor": "R", "capacity_kg": 1}],
            "cycles": [{"id": "1"}],
            "items": [{"id": "I", "alloy": "A", "weight_kg": 1, "due": 0, "unplanned_cost": 1}],
        }
    )
    annealer, stop = Annealer(*tables_of(problem), [], 0), Stop(math.inf, iterations=1)
    annealer.open(stop)
    annealer.cool(stop, 1)
    mix.prepare()


def solve(problem: Problem, search: Search[Plan]) -> None:
    search_and_prove(problem, search, Rounds(problem, search))


def search_and_prove(problem: Problem, search: Search[Plan], rounds: Rounds) -> None:
    """The proofs are of `problem`, whose plans include all those that `rounds` can find."""
    failed = threading.Event()
    stop = replace(search.stop, cancelled=lambda: search.stop.cancelled() or failed.is_set())
    annealer = rounds.first_plan(stop)
    if annealer is None:
        return
    stop = replace(stop, seconds=stop.seconds - min(rounds.offer_seconds * 2, stop.seconds / 4))
    searching = replace(stop, cancelled=lambda: stop.cancelled() or search.proved)

    def late_items() -> float:
        return search.verdict.figures["late_items"] if search.verdict else math.inf

    def prove() -> None:
        proving = stop.without_iterations()
        if proving() and len(problem.items) > MOST_ITEMS_PAST_LIMIT:
            return
        equipment, table = rounds.tables if rounds.problem is problem else tables_of(problem)
        shares = shares_of(problem, (equipment, table))
        proof = replace(
            proving, seconds=proving.elapsed + max(SHORTEST_PROOF_SECONDS, FEWEST_LATE_SHARE * proving.remaining)
        )
        rounds.fewest_late = fewest_late(problem, proof, late_items, shares) if late_items() else 0
        prove_bound(problem, proving, search.prove_bound, lambda: search.best, rounds.fewest_late or 0, (shares, table))

    if search.threads == 1 or stop.iterations is not None:
        rounds.run(annealer, searching if stop.iterations is not None else searching.share(SEARCH_SHARE))
        prove()
    else:
        with ThreadPoolExecutor(search.threads - 1, "lookahead") as pool:
            tasks = [pool.submit(prove)]
            tasks += [pool.submit(rounds.run, annealer.fork(n), searching) for n in range(1, search.threads - 1)]
            for task in tasks:
                task.add_done_callback(lambda done: failed.set() if done.exception() else None)
            try:
                rounds.run(annealer, searching)
            except BaseException:
                failed.set()
                raise
        for task in tasks:
            task.result()
    rounds.note_fewest_late()
