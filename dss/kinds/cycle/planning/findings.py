"""What a worker finds out about a cycle beside its plan. The compiled solvers are imported only when it does."""

from typing import cast

from dss.core.mould_limits import is_mould_limit
from solvers.core import base
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

CONFLICT_SECONDS = 2.0


def conflicts(problem: base.Problem) -> list[str]:
    from solvers.cycle.analysis.conflicts import conflicting_pins

    return conflicting_pins(cast(Problem, problem), CONFLICT_SECONDS)


def worth(problem: base.Problem, plan: base.Plan) -> dict[str, dict[str, float | None]]:
    """A worth that was not worked out in the time is None."""
    from solvers.cycle.analysis.worth import worth_of_capacity

    scaled = _mould_as_hour(cast(Problem, problem))
    found = worth_of_capacity(scaled, cast(Plan, plan))
    return {
        "reactors": {each.id: found.heat.get(each.id) for each in scaled.reactors},
        "operations": {each.id: found.hour.get(each.id) for each in scaled.operations},
    }


def _mould_as_hour(problem: Problem) -> Problem:
    """The same problem with 60 minutes to a mould in each mould limit, so that one more hour is one more mould."""
    scale = {each.id: 60 if is_mould_limit(each.id) else 1 for each in problem.operations}
    if 60 not in scale.values():
        return problem
    operations = [
        each.model_copy(update={"capacity_min": each.capacity_min * scale[each.id]}) for each in problem.operations
    ]
    items = [
        item.model_copy(update={"minutes": {name: minutes * scale[name] for name, minutes in item.minutes.items()}})
        for item in problem.items
    ]
    return problem.model_copy(update={"operations": operations, "items": items})
