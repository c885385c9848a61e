"""The tables of kinds and methods. A method's module loads on first use, which keeps start-up short."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Generic, TypeVar

from solvers.core.base import Plan, Problem, Record, Verdict
from solvers.core.errors import BadInputError
from solvers.cycle import check as cycle_check
from solvers.cycle import plan as cycle_plan
from solvers.cycle import problem as cycle_problem
from solvers.cycle.methods.options import BeamOptions, GeneticOptions
from solvers.daily import check as daily_check
from solvers.daily import plan as daily_plan
from solvers.daily import problem as daily_problem
from solvers.diecast import check as diecast_check
from solvers.diecast import plan as diecast_plan
from solvers.diecast import problem as diecast_problem
from solvers.files.parsing import Source, parse_json
from solvers.files.reading import build, refusal, unknown_id
from solvers.lookahead import check as lookahead_check
from solvers.lookahead import plan as lookahead_plan
from solvers.lookahead import problem as lookahead_problem
from solvers.shift import check as shift_check
from solvers.shift import plan as shift_plan
from solvers.shift import problem as shift_problem

ProblemT = TypeVar("ProblemT", bound=Problem)
PlanT = TypeVar("PlanT", bound=Plan)


@dataclass(frozen=True)
class Kind(Generic[ProblemT, PlanT]):
    """A kind's problem file, plan file and checker."""

    problem: type[ProblemT]
    plan: type[PlanT]
    check: Callable[[ProblemT, PlanT], Verdict]


class NoOptions(Record):
    pass


@dataclass(frozen=True)
class Method:
    """`module` has `solve(problem, search)`. If it runs compiled code it also has `prepare()`, which loads it."""

    module: str
    options: type[Record] = NoOptions
    highs_children: int = 0  # how many HiGHS processes to start before the clock does

    def load(self) -> ModuleType:
        return import_module(self.module)


KINDS: dict[str, Kind[Any, Any]] = {
    "cycle": Kind(cycle_problem.Problem, cycle_plan.Plan, cycle_check.check),
    "lookahead": Kind(lookahead_problem.Problem, lookahead_plan.Plan, lookahead_check.check),
    "daily": Kind(daily_problem.Problem, daily_plan.Plan, daily_check.check),
    "shift": Kind(shift_problem.Problem, shift_plan.Plan, shift_check.check),
    "diecast": Kind(diecast_problem.Problem, diecast_plan.Plan, diecast_check.check),
}
METHODS: dict[str, dict[str, Method]] = {
    "cycle": {
        "auto": Method("solvers.cycle.methods.auto", highs_children=2),
        "greedy": Method("solvers.cycle.methods.greedy"),
        "cpsat": Method("solvers.cycle.methods.cpsat"),
        "cpsat-relaxed": Method("solvers.cycle.methods.cpsat_relaxed"),
        "cpsat-alloys": Method("solvers.cycle.methods.cpsat_alloys"),
        "beam": Method("solvers.cycle.methods.beam", BeamOptions),
        "genetic": Method("solvers.cycle.methods.genetic", GeneticOptions),
    },
    "lookahead": {
        "auto": Method("solvers.lookahead.methods.auto", highs_children=2),
        "due-date": Method("solvers.lookahead.methods.due_date"),
        "keep-first": Method("solvers.lookahead.methods.keep_first"),
    },
    "daily": {
        "auto": Method("solvers.daily.methods.auto", highs_children=2),
        "greedy": Method("solvers.daily.methods.greedy"),
        "mip": Method("solvers.daily.methods.mip", highs_children=1),
    },
    "shift": {
        "auto": Method("solvers.shift.methods.auto", highs_children=2),
        "transport": Method("solvers.shift.methods.transport", highs_children=1),
        "priority": Method("solvers.shift.methods.priority", highs_children=1),
        "priority-backlog": Method("solvers.shift.methods.priority_backlog", highs_children=1),
        "mip": Method("solvers.shift.methods.mip", highs_children=1),
    },
    "diecast": {
        "auto": Method("solvers.diecast.methods.auto", highs_children=1),
        "constructive": Method("solvers.diecast.methods.constructive"),
        "mip": Method("solvers.diecast.methods.mip", highs_children=1),
    },
}


def find_method(kind: str, name: str) -> Method:
    if name not in METHODS[kind]:
        raise BadInputError(f'method: no method "{name}" for a {kind} problem; choose from {", ".join(METHODS[kind])}')
    return METHODS[kind][name]


def plan_type(kind: str) -> type[Plan]:
    return KINDS[kind].plan


def read_problem(source: Source) -> Problem:
    """Read a problem file's text, bytes or parsed object. Raises `BadInputError`."""
    return problem_from(parse_json(source))


def problem_from(data: dict[str, Any]) -> Problem:
    """Check every field and reference of plain data. A stranger's file must pass `parse_json` first."""
    problem = build(KINDS[_kind_of(data)].problem, data)
    if (error := refusal(problem.faults())).faults:
        raise error
    return problem


def read_plan(source: Source, kind: str | None = None) -> Plan:
    """Read a plan file's text, bytes or parsed object, which must be of `kind` if given. Raises `BadInputError`."""
    data = parse_json(source)
    if kind is not None:
        data.setdefault("kind", kind)
        _require_kind(_kind_of(data), kind)
    return build(plan_type(_kind_of(data)), data)


def check(problem: Problem, plan: Plan) -> Verdict:
    """Hold a plan against every rule of its problem, and work out its objective."""
    _require_kind(plan.kind, problem.kind)
    return KINDS[problem.kind].check(problem, plan)


def _require_kind(of_plan: str, of_problem: str) -> None:
    if of_plan != of_problem:
        raise BadInputError(f"kind: this is a {of_plan} plan, but the problem is a {of_problem} problem")


def _kind_of(data: dict[str, Any]) -> str:
    kind = data.get("kind")
    if not isinstance(kind, str):
        raise BadInputError(f"kind: must be one of {', '.join(METHODS)}")
    if faults := list(unknown_id("kind", "kind", kind, METHODS)):
        raise BadInputError(*faults)
    if data.get("version") is True:  # Python holds it equal to 1.
        raise BadInputError("version: must be 1, not true")
    return kind
