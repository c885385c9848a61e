"""Demand that may not be late: find some plan that meets it, or prove that none does and say what falls short."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from solvers.core.base import TOLERANCE, Verdict
from solvers.core.errors import Message
from solvers.core.search import PlanT, Search

Solver = Callable[[Any, Search[PlanT]], None]

MOST_SHORTFALLS = 12
# Once it is proved that something falls short, this long is spent on making the shortfall least.
EXPLAINING_SECONDS = 2.0


def offer_if_valid(search: Search[PlanT], plan: PlanT | None) -> Verdict | None:
    """Offer a plan that may be short of demand, or past a limit by a solver's tolerance. Returns its verdict if not."""
    if plan is None or not (verdict := search.checker(search.problem, plan)).valid:
        return None
    search.offer(plan)
    return verdict


def meet_firm_demand(
    search: Search[PlanT],
    solve: Solver[PlanT],
    free_equipment: Mapping[str, Any],
    causes: Iterable[Message],
) -> PlanT | None:
    """Return a plan that makes only what may not be late. Without one, leave the reason in `search`.

    It solves the problem in which those items may be owed after all, and owing them is the only cost. If even its
    bound is positive, no plan exists. `free_equipment` replaces the problem's other costs; `causes` are obvious
    impossibilities to mention.
    """
    problem: Any = search.problem
    costs = {"holding_cost": 0.0, "backlog_cost": 1.0, "production_cost": 0.0}
    items = [
        item.model_copy(update={name: cost for name, cost in costs.items() if hasattr(item, name)})
        for item in problem.items
        if item.backlog_cost is None
    ]
    tolerated = TOLERANCE * len(problem.periods) * sum(1.0 + sum(item.demand) for item in items)
    softened = problem.model_copy(update={"items": items, **free_equipment})
    trial = Search(softened, search.checker, search.stop, search.seed, search.threads)

    def is_hopeless() -> bool:
        return trial.bound is not None and trial.bound > tolerated

    patience = search.stop.elapsed + EXPLAINING_SECONDS
    trial.stop = replace(
        search.stop, cancelled=lambda: search.stop.cancelled() or (is_hopeless() and search.stop.elapsed > patience)
    )
    solve(softened, trial)
    if trial.best is None:
        return None
    broken = search.checker(problem, trial.best).broken
    if not broken:
        return trial.best
    if is_hopeless() or trial.proved:
        opening = Message("The demand that may not be late cannot all be met. The nearest plan found falls short.")
        search.prove_infeasible(opening, *_new_shortfalls(broken), *list(causes)[:MOST_SHORTFALLS])
    else:
        opening = Message("No plan found in the time allowed meets all the demand that may not be late.")
        search.give_up(opening, *_new_shortfalls(broken))
    return None


def _new_shortfalls(shortfalls: list[Message]) -> Iterator[Message]:
    """Leave out a shortfall that is only carried over from an earlier period."""
    worst: dict[object, float] = {}
    growing = []
    for shortfall in shortfalls:
        item, amount = shortfall.fields["item"], float(shortfall.fields["amount"])
        if amount > worst.get(item, 0.0) + TOLERANCE:
            worst[item] = amount
            growing.append(shortfall)
    yield from growing[:MOST_SHORTFALLS]
    if len(growing) > MOST_SHORTFALLS:
        yield Message("Further shortages: {count}.", count=len(growing) - MOST_SHORTFALLS)
