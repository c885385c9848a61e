"""Choose the heats with one model, then fill them with the exact one."""

from collections.abc import Callable
from dataclasses import replace

from solvers.backends import cpsat
from solvers.core.base import OPTIMAL_GAP, Status
from solvers.core.search import Search
from solvers.cycle.check import check
from solvers.cycle.methods.common.washes import without_idle_washes
from solvers.cycle.methods.constructive.builder import offer_quick_plan
from solvers.cycle.methods.models.exact import TUNED, solve_exactly
from solvers.cycle.methods.models.slots import Sequences, SlotModel
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

CHOOSING_SHARE = 0.6


def choose_heats(
    model: SlotModel, search: Search[Plan], on_bound: Callable[[float], object] = lambda bound: None
) -> tuple[Status, Sequences | None]:
    found: list[Sequences] = []
    status = cpsat.solve(
        model.cp,
        search.stop.share(CHOOSING_SHARE),
        seed=search.seed,
        threads=search.threads,
        parameters={**TUNED, "relative_gap_limit": OPTIMAL_GAP / 2},
        on_solution=lambda values: found.append(model.sequences(values)),
        on_bound=on_bound,
        enough=lambda: search.proved,
    )
    return status, found[-1] if found else None


def fill_heats(problem: Problem, search: Search[Plan], heats: Sequences) -> None:
    """The model must melt every given heat, so those that it leaves empty are taken out afterwards."""

    def pass_on(inner: Search[Plan]) -> None:
        if inner.best is not None:
            search.offer(without_idle_washes(problem, inner.best))

    filling = replace(search, on_change=pass_on)
    empty = Plan(
        heats=[
            Heat(furnace=furnace.id, alloy=problem.alloys[alloy])
            for furnace, alloys in zip(problem.furnaces, heats, strict=True)
            for alloy in alloys
        ]
    )
    if check(problem, empty).valid:
        offer_quick_plan(problem, filling, opening=empty)
    solve_exactly(problem, filling, search.stop, hint=filling.best, given=heats, enough=lambda: search.proved)
