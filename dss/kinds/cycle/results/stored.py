"""A jobbing run's stored JSON as typed objects. A problem is parsed once, and no reader may change it."""

from collections.abc import Callable
from functools import cache

from dss.core.memo import Memo
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.models import Run
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Item, Problem

ItemById = Callable[[str], Item]

# A workbench reads two runs: its plan, and the one before.
_problems: Memo[tuple[Problem, ItemById]] = Memo(4)


def problem_of(run: Run) -> tuple[Problem, ItemById]:
    """The next cycle's problem without its items, and a function that parses an item when it is first needed."""

    def parse() -> tuple[Problem, ItemById]:
        items = {item["id"]: item for item in run.input.problem["items"]}
        problem = Problem.model_validate(run.input.problem | {"items": []})
        return problem, cache(lambda key: Item.model_validate(items[key]))

    return _problems.get((run.pk, run.created_at), parse)


def heats_of(run: Run) -> list[Heat]:
    return Plan.model_validate(run.plan or {}).heats


def facts_of(run: Run) -> CycleFacts:
    return run.input.facts
