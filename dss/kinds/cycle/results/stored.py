"""A jobbing run's stored JSON as typed objects. A problem is parsed once, and no reader may change it."""

from dss.core.memo import Memo
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.models import Run
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Item, Problem

# A workbench reads two runs: its plan, and the one before.
_problems: Memo[tuple[Problem, dict[str, Item]]] = Memo(4)


def problem_of(run: Run) -> tuple[Problem, dict[str, Item]]:
    """The next cycle's problem, and its items by id."""

    def parse() -> tuple[Problem, dict[str, Item]]:
        problem = Problem.model_validate(run.input.problem)
        return problem, {item.id: item for item in problem.items}

    return _problems.get((run.pk, run.created_at), parse)


def heats_of(run: Run) -> list[Heat]:
    return Plan.model_validate(run.plan or {}).heats


def facts_of(run: Run) -> CycleFacts:
    return run.input.facts
